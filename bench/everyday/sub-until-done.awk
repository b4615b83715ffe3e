# input: essay.txt
# Repeats sub until nothing matches.
{
    while (sub(/  /, " ")) changes++
    while (sub(/\([^()]*\)/, "")) changes++
    while (sub(/e/, "3")) changes++
    print
}
END { print changes }
