"""Read games, markets and pictures from files.

A table passes through these modules, in order:

    contents                 which kind of file it is
    decoding, cells          from a text file to rows of cells (or `workbooks`, from xlsx)
    layouts                  which cells are titles, labels and numbers
    entries                  from those cells to a `Table` of numbers
    long_tables              from a line for each cell to a grid
    codes, tallies,          rows and columns that look like data and are not
    summaries, amounts
    games, markets           from the table to a problem

Gambit's files go from `contents` to `gambit`, and pictures are read by `images` alone.
"""
