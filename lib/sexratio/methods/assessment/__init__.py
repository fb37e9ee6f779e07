"""Stock assessment by age: slicing, VPA, and reference points."""
