# Base R's answers for one stock. Usage: Rscript against_r.R fish.csv
fish <- read.csv(commandArgs(TRUE))
fish$female <- as.numeric(fish$sex == "F")
say <- function(name, value) cat(name, format(value, digits = 12), "\n")

say("exact", binom.test(sum(fish$female), nrow(fish))$p.value)
say("wilson", prop.test(sum(fish$female), nrow(fish), correct = FALSE)$conf.int[1])
say("chi_squared", chisq.test(table(fish$year, fish$sex))$statistic)

# The usual cluster-robust SE, of the last coefficient.
robust <- function(fit) {
  scores <- rowsum(model.matrix(fit) * residuals(fit, "response"), fish$haul)
  bread <- summary(fit)$cov.unscaled
  sqrt(tail(diag(bread %*% crossprod(scores) %*% bread), 1) * nrow(scores) / (nrow(scores) - 1))
}
say("share_se", robust(lm(female ~ 1, fish)))
trend <- glm(female ~ floor(length_cm), binomial, fish)
say("trend", coef(trend)[2])
say("trend_se", robust(trend))

if (!all(is.na(fish$age))) {
  cells <- aggregate(cbind(female, male = 1 - female) ~ age + year, fish, sum)
  within <- glm(cbind(female, male) ~ age + factor(year), binomial, cells, epsilon = 1e-12)
  say("slope", coef(within)["age"])
  say("slope_se", sqrt(vcov(within)["age", "age"]))
  start <- list(linf = quantile(fish$length_cm, 0.95, names = FALSE), k = 0.2, t0 = 0)
  curve <- nls(length_cm ~ linf * (1 - exp(-k * (age - t0))), fish[fish$sex == "F", ], start)
  for (name in names(start)) say(name, coef(curve)[name])
  gradient <- curve$m$gradient()
  pull <- gradient %*% solve(crossprod(gradient))
  say("linf_se", sqrt(sum((pull[, 1] * residuals(curve) / (1 - rowSums(pull * gradient)))^2)))
}
