# Called by make_reference.py with the folder of inputs, the folder for the results and data/.
suppressMessages({library(qvalue); library(limma); library(edgeR)})
folders <- commandArgs(trailingOnly = TRUE)
store <- function(table, name) write.csv(table, file.path(folders[2], name), row.names = FALSE)

estimates <- NULL; q <- NULL
for (file in list.files(folders[1], "\\.p$")) {
  p <- scan(file.path(folders[1], file), quiet = TRUE)
  case <- sub("\\.p$", "", file)
  fit <- qvalue(p)
  estimates <- rbind(estimates, data.frame(case,
    storey = pi0est(p, lambda = 0.5)$pi0, smoother = fit$pi0,
    bootstrap = pi0est(p, pi0.method = "bootstrap")$pi0,
    lfdr = propTrueNull(p, "lfdr"), mosig = propTrueNull(p, "hist"), convex = convest(p)))
  row <- unique(round(seq(1, length(p), length.out = 40)))
  q <- rbind(q, data.frame(case, row = row - 1, qvalue = fit$qvalues[row], local_fdr = fit$lfdr[row],
    bh = p.adjust(p, "BH")[row], by = p.adjust(p, "BY")[row], holm = p.adjust(p, "holm")[row],
    bonferroni = p.adjust(p, "bonferroni")[row]))
}
store(estimates, "pi0.csv"); store(q, "adjusted.csv")

y <- as.matrix(read.csv(file.path(folders[1], "matrix.csv"), row.names = 1))
s <- read.csv(file.path(folders[1], "samples.csv"), row.names = 1)
store(do.call(rbind, lapply(seq_len(nrow(y)), function(i) {
  two <- coef(summary(lm(y[i, ] ~ arm + age + sex, s)))[2, ]
  one <- coef(summary(lm(y[i, ] ~ age, s)))[1, ]
  three <- anova(lm(y[i, ] ~ age + sex + group, s))["group", ]
  data.frame(two_statistic = two[3], two_p = two[4], one_statistic = one[3], one_p = one[4],
             three_statistic = three$F, three_p = three$P)
})), "lm.csv")

moderated <- NULL
for (case in c("missing", "three")) for (trend in c(FALSE, TRUE)) {
  y <- as.matrix(read.csv(file.path(folders[1], paste0(case, "_matrix.csv")), row.names = 1))
  s <- read.csv(file.path(folders[1], paste0(case, "_samples.csv")), row.names = 1)
  fit <- eBayes(suppressWarnings(lmFit(y, model.matrix(~ age + group, s))), trend = trend)
  last <- ncol(fit)
  both <- topTable(fit, coef = 3:last, number = Inf, sort.by = "none")
  moderated <- rbind(moderated, data.frame(case, trend, prior_df = fit$df.prior, effect = fit$coefficients[, last],
    statistic = if (last > 3) both$F else both$t, p = both$P.Value))
}
store(moderated, "limma.csv")

s <- read.csv(file.path(folders[3], "airway_samples.csv"))
s$group <- factor(s$group, c("untrt", "trt"))
y <- DGEList(as.matrix(read.csv(file.path(folders[3], "airway_counts.csv.gz"))[s$sample]))
keep <- filterByExpr(y, group = s$group)
y <- calcNormFactors(y[keep, , keep.lib.sizes = FALSE], method = "TMM")
fit <- eBayes(lmFit(cpm(y, log = TRUE, prior.count = 3), model.matrix(~ cell_line + group, s)), trend = TRUE)
some <- seq(1, sum(keep), by = 250)
store(data.frame(row = which(keep), tested = sum(keep), prior_df = fit$df.prior, effect = fit$coefficients[, 5],
  statistic = fit$t[, 5], p = fit$p.value[, 5])[some, ], "airway.csv")
store(data.frame(factor = y$samples$norm.factors), "tmm.csv")

designs <- NULL
for (kind in c("counts", "log")) {
  x <- as.matrix(read.csv(file.path(folders[1], paste0(kind, "_matrix.csv")), row.names = 1))
  s <- read.csv(file.path(folders[1], paste0(kind, "_samples.csv")), row.names = 1)
  two <- s$group != "ALL1/AF4"
  run <- function(case, formula, coef, group, used = TRUE, fold = 0) {
    design <- model.matrix(formula, s[used, ])
    y <- x[, used]
    keep <- rep(TRUE, nrow(y))
    if (kind == "counts") {
      keep <- if (is.null(group)) filterByExpr(y, design) else filterByExpr(y, group = group[used])
      y <- cpm(calcNormFactors(DGEList(y[keep, ])), log = TRUE, prior.count = 3)
    }
    fit <- contrasts.fit(lmFit(y, design), coef)
    fit <- if (fold) treat(fit, lfc = log2(fold), trend = kind == "counts") else eBayes(fit, trend = kind == "counts")
    p <- if (NCOL(coef) > 1) fit$F.p.value else fit$p.value[, 1]
    rows <- data.frame(kind, case, row = which(keep), tested = sum(keep), effect = fit$coefficients[, NCOL(coef)], p)
    rows[seq(1, nrow(rows), by = 15), ]
  }
  designs <- rbind(designs,
    run("slope", ~ sex + age, c(0, 0, 1), NULL),
    run("interaction", ~ group * sex, c(0, 0, 0, 1), paste(s$group, s$sex), two),
    run("baseline", ~ group * sex, c(0, 0, 1, 0), paste(s$group, s$sex), two),
    run("contrast", ~ age + group, c(0, 0, -0.5, 1), s$group),
    run("term", ~ group + age, diag(4)[, 2:3], s$group),
    run("treat", ~ group, c(0, 1), s$group, two, 1.2))
}
store(designs, "designs.csv")

writeLines(c(R.version.string, paste("qvalue", packageVersion("qvalue")), paste("limma", packageVersion("limma")),
             paste("edgeR", packageVersion("edgeR"))),
           file.path(folders[2], "versions.txt"))
