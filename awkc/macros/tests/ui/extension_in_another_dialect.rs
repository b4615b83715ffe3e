fn main() {
    awkc_macros::awk!({ { rows[NR][1] = $1 } }, dialect = "posix");
}
