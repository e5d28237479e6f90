# Written by 'tailgate export', and replaced by the next one.
#
#   source("results/load.R")
#
# makes a data frame of each table in this folder, named after its file: measures, ticks and so on.
# Types come from dictionary.csv, so true and false are logical, and an ID such as 007 or NA stays text.
# An empty cell is NA, except in text, where it is "".

invisible(list2env(envir = environment(), x = local({
  # This file's folder, whether it is sourced, run by Rscript or pasted into a session there.
  sourced <- unlist(lapply(rev(sys.frames()), function(frame) if (is.character(frame$ofile)) frame$ofile))
  run <- gsub("~+~", " ", sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)), fixed = TRUE)
  folders <- c(dirname(c(sourced, run)), ".")
  folder <- folders[file.exists(file.path(folders, "dictionary.csv"))][1]
  if (is.na(folder)) stop("cannot find dictionary.csv; use source(\"FOLDER/load.R\")")

  read <- function(file, classes) {
    table <- utils::read.csv(file.path(folder, file), colClasses = classes, na.strings = character(), encoding = "UTF-8", check.names = FALSE)
    # Text that a spreadsheet would run as a formula was written after an apostrophe.
    text <- vapply(table, is.character, NA)
    table[text] <- lapply(table[text], sub, pattern = "^'([' ]*[-=+@\t\r])", replacement = "\\1")
    table
  }
  classes <- c(text = "character", number = "numeric", integer = "integer", boolean = "logical")
  dictionary <- read("dictionary.csv", "character")
  tables <- lapply(split(dictionary, dictionary$file), function(columns) read(columns$file[1], unname(classes[columns$type])))
  c(stats::setNames(tables, sub("[.]csv$", "", names(tables))), list(dictionary = dictionary))
})))
