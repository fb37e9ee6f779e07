format: jb-book
root: book/index
parts:
  - caption: The idea
    numbered: 1
    chapters:
      - file: notebooks/change_in_ratio
      - file: notebooks/field_designs
  - caption: Five papers
    numbered: 1
    chapters:
      - file: notebooks/lumpfish
      - file: notebooks/capelin
      - file: notebooks/swordfish
      - file: notebooks/hake
      - file: notebooks/bigeye
  - caption: Beyond the papers
    numbered: 1
    chapters:
      - file: notebooks/open_population
      - file: notebooks/explanations
      - file: notebooks/real_fish
      - file: notebooks/two_sex
      - file: notebooks/your_data
  - caption: Reference
    chapters:
      - file: book/notation
      - file: book/teaching
      - file: book/calculator
      - file: book/scorecard
      - file: book/checks
      - file: book/api
      - file: book/bibliography
