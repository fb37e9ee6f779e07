# The benchmark's rival to `sexratio mortality walleye.csv --by age`: the same model and figures.
arguments <- commandArgs(trailingOnly = TRUE)
fish <- read.csv(arguments[1])
counts <- table(fish$Age, factor(fish$Sex, c("F", "M")))
age <- as.numeric(rownames(counts))
fit <- glm(cbind(counts[, "F"], counts[, "M"]) ~ age, family = quasibinomial)
write.csv(coef(summary(fit)), file.path(arguments[2], "results.csv"))

figures <- list(
  fit = function() {
    plot(age, counts[, "F"] / rowSums(counts), ylab = "Proportion female")
    lines(age, fitted(fit))
  },
  residuals = function() {
    plot(age, residuals(fit, "pearson"), ylab = "Pearson residual")
    abline(h = 0)
  }
)
for (name in names(figures)) {
  path <- file.path(arguments[2], name)
  png(paste0(path, ".png"), width = 6.5, height = 3.5, units = "in", res = 300)
  figures[[name]]()
  dev.off()
  svg(paste0(path, ".svg"), width = 6.5, height = 3.5)
  figures[[name]]()
  dev.off()
}
