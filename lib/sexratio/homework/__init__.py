"""Homework with other numbers for each student: ``sexratio homework``.

`problems` draws and solves each problem, `class_list` reads the names, `sheets` lays out the
pages and tables, and `command` ties them together. None needs the book extra.
"""
