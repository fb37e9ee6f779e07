"""What the chapters need beyond the methods: prose, figures, explorers, the scorecard.

Most of these modules need the book's toolchain, so ``import sexratio`` never loads them.
"""
