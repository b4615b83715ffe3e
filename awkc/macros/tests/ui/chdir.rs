fn main() {
    awkc_macros::awk! {
        @load "filefuncs"
        BEGIN { chdir("/") }
    };
}
