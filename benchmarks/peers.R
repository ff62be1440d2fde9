# The R peers: `Rscript peers.R NAME SIZE FOLDER` prints seconds and an answer, as jobs.py does.
arguments <- commandArgs(trailingOnly = TRUE)
m <- as.integer(arguments[2])
numbers <- function(name) {
  path <- file.path(arguments[3], name)
  readBin(path, "double", file.size(path) / 8)
}
job <- switch(arguments[1],
  qvalue = {
    library(qvalue)
    p <- numbers(paste0("p", m))
    function() mean(qvalue(p, lfdr.out = FALSE)$qvalues)
  },
  convest = {
    library(limma)
    p <- numbers(paste0("p", m))
    function() convest(p)
  },
  lmFit = {
    library(limma)
    values <- matrix(numbers(paste0("matrix", m)), m, byrow = TRUE)
    function() {
      fit <- lmFit(values, cbind(1, rep(0:1, 30)))
      mean(abs(fit$coefficients[, 2] / fit$stdev.unscaled[, 2] / fit$sigma))
    }
  },
  edgeR = ,
  edgeR_qvalue = {
    suppressMessages(library(edgeR))
    counts <- matrix(numbers("airway"), ncol = 8, byrow = TRUE)
    group <- factor(rep(0:1, 4))
    line <- factor(rep(1:4, each = 2))
    function() {
      y <- DGEList(counts)
      y <- calcNormFactors(y[filterByExpr(y, group = group), , keep.lib.sizes = FALSE])
      fit <- eBayes(lmFit(cpm(y, log = TRUE, prior.count = 3), model.matrix(~ line + group)), trend = TRUE)
      if (arguments[1] == "edgeR_qvalue") qvalue::qvalue(fit$p.value[, 5], lfdr.out = FALSE)
      mean(fit$p.value[, 5])
    }
  },
  ihw = {
    suppressMessages(library(IHW))
    x <- matrix(numbers("spira"), ncol = 2)
    function() rejections(ihw(x[, 1], factor(x[, 2]), 0.05, null_proportion = TRUE))
  }
)
times <- c()
while (length(times) == 0 || (sum(times) < 15 && length(times) < 5)) {
  times <- c(times, system.time(answer <- job())[["elapsed"]])
}
cat(sprintf("[%.6f, %.12g]\n", min(times), answer))
