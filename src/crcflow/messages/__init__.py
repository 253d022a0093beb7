"""What users are told: errors, progress, and the wording that they share."""
