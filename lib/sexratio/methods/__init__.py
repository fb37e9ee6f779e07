"""Four families of methods: arrays in, frozen results out, no files or plots."""
