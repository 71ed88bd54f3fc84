# The R peers. `run` starts this, and reads one line of JSON for each timing.
suppressMessages({library(forecast); library(tseries); library(urca); library(waveslim); library(fracdiff)})

read_input <- function(name) drop(as.matrix(read.csv(file.path(Sys.getenv("PEER_DATA"), paste0(name, ".csv")))))

# `answer` turns the result of `run` into a named vector.
timed <- function(workload, peer, input, run, answer = function(result) c()) {
  if (!grepl(paste0(" ", workload, " "), Sys.getenv("PEER_WORKLOADS"))) return(invisible())
  y <- read_input(input)
  values <- answer(run(y))
  times <- c()
  while (length(times) < 3 || (sum(times) < 1 && length(times) < 50)) {
    start <- Sys.time()
    run(y)
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  fields <- paste(sprintf('"%s": %.17g', names(values), values), collapse = ", ")
  cat(sprintf('{"workload": "%s", "peer": "R %s", "ms": %.4f, "answer": {%s}}\n',
              workload, peer, 1000 * median(times), fields))
}

likelihood <- function(fit) c(log_likelihood = fit$loglik)
energy <- function(transform) c(first_level_energy = sum(transform$d1^2))
timed("arma_fit", "arima", "arma", function(y) arima(y, c(2, 0, 1)), likelihood)
timed("airline_fit", "arima", "airline", function(y) arima(ts(y, frequency = 12), c(0, 1, 1), c(0, 1, 1)))
timed("auto_arima", "forecast", "airline", function(y) auto.arima(ts(y, frequency = 12)), function(fit) c(aicc = fit$aicc))
timed("garch_fit", "tseries", "returns", function(y) garch(y - mean(y), trace = FALSE))
timed("johansen", "urca", "coint", function(y) ca.jo(y, K = 4), function(test) c(largest_eigenvalue = test@lambda[1]))
timed("dwt", "waveslim", "long", function(y) dwt(y, "la8", 10), energy)
timed("modwt", "waveslim", "long", function(y) modwt(y, "la8", 10), energy)
timed("arfima_fit", "fracdiff", "long", function(y) fracdiff(y[1:5000], nar = 1, nma = 1),
      function(fit) c(fracdiff_d = fit$d))
