# sva, then limma with a trend: `Rscript sva.R FOLDER`. Each NAME.in holds doubles: the number of samples, their
# groups, and the matrix by rows. NAME.out gets the seconds taken, whether sva failed, and the p-values.
suppressMessages({
  library(sva)
  library(limma)
})
for (path in list.files(commandArgs(trailingOnly = TRUE)[1], "[.]in$", full.names = TRUE)) {
  numbers <- readBin(path, "double", file.size(path) / 8)
  rows <- matrix(numbers[-1], ncol = numbers[1], byrow = TRUE)
  design <- cbind(1, rows[1, ])
  values <- rows[-1, ]
  set.seed(0)
  seconds <- system.time({
    capture.output(found <- try(sva(values, design, design[, 1, drop = FALSE]), silent = TRUE))
    failed <- inherits(found, "try-error")
    if (!failed && found$n.sv > 0) design <- cbind(design, found$sv)
    p <- eBayes(lmFit(values, design), trend = TRUE)$p.value[, 2]
  }, gcFirst = FALSE)[["elapsed"]]
  writeBin(c(seconds, failed, unname(p)), sub("[.]in$", ".out", path))
}
