# Prints numbers that no machine integer holds.
BEGIN { for (i = 1; i <= 250000; i++) printf "%.0f %.2f\n", i * 2 ^ 70, 1.37 ^ (i % 400) }
