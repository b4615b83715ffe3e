# input: essay.txt
# A regex as RS, with records of a few bytes.
BEGIN { RS = "[^A-Za-z]+" }
!seen[$0]++ { distinct++ }
END { print distinct, NR }
