use std::rc::Rc;

fn main() {
    let program = awkc_macros::awk!("{ f() }", functions = { f: _ });
    let local = Rc::new(1);
    let _ = program.sendable_runner().function("f", move || *local);
}
