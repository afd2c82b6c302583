"""The path of a drill round a circle whose depth is found while cutting. Lengths are in µm, z upward."""
