# Writes the synthetic files in this folder, as R itself saves them. Run it here: Rscript make.R
patients <- read.csv("../../estimation/cases/synthetic_patients.csv")
patients$id <- seq_len(nrow(patients))
saveRDS(patients, "plain.rds")
saveRDS(patients, "xz.rds", compress = "xz")
saveRDS(patients, "text.rds", ascii = TRUE, compress = "bzip2")
save(patients, file = "saved.RData")

typed <- data.frame(
  baseline = as.Date("2010-03-01") + 17 * patients$id,
  event = patients$event == 1,
  arm = factor(patients$arm, c("unused", "treated", "control")),
  status = 2 - patients$event
)
typed$time <- typed$baseline + patients$time
typed$days <- typed$time - typed$baseline
typed$site <- factor(ifelse(patients$id == 2, NA, ifelse(patients$id %% 2, "c\u00f4lon", "rectum")))
typed$notes <- as.list(patients$id)
typed$status <- structure(
  typed$status,
  labels = c(Dead = 1, Alive = 2),
  class = c("haven_labelled", "vctrs_vctr", "double")
)
class(typed) <- c("tbl_df", "tbl", "data.frame")
saveRDS(typed, "typed.rds")

saveRDS(list(1, 2), "list.rds")
rows <- 2e9
saveRDS(structure(list(time = 1:rows), class = "data.frame", row.names = c(NA, -rows)), "huge.rds")
