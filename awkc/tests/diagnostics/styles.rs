//! The forms that tools read.

use awkc::compiler::load::{Input, Loader};
use awkc::compiler::report::Style;
use awkrt_syntax::dialect::Dialect;

use crate::{Checked, check_inputs, text_input};

fn defined_twice() -> Checked {
    let second = Input::Text { name: "a,\"b\":%\n.awk".into(), text: "\n\"é\"; function f() { }".into() };
    check_inputs(&[text_input("function f() { }"), second], &mut Loader::none(), Dialect::GAWK)
}

#[test]
fn json_is_one_object_on_one_line() {
    assert_eq!(
        defined_twice().render(Style::Json),
        concat!(
            r#"{"severity":"error","message":"function `f` is defined twice","file":"a,\"b\":%\u000a.awk","#,
            r#""line":2,"column":15,"end_line":2,"end_column":16,"hint":null,"labels":["#,
            r#"{"message":"first defined here","file":"prog.awk","line":1,"column":10,"end_line":1,"end_column":11}]}"#
        )
    );
}

#[test]
fn a_file_name_cannot_end_a_github_command() {
    assert_eq!(
        defined_twice().render(Style::Github),
        "::error file=a%2C\"b\"%3A%25%0A.awk,line=2,col=15::function `f` is defined twice%0A\
         prog.awk:1:10: first defined here"
    );
}

#[test]
fn a_label_in_another_file_names_it() {
    let said = defined_twice().text();
    assert!(said.contains(".awk:2:15") && said.contains("prog.awk:1:10"), "{said}");
}

#[test]
fn a_place_far_along_a_line_keeps_its_column() {
    let said = crate::check(format!("{{ {}) }}", "x++; ".repeat(1000))).text();
    assert!(said.contains("prog.awk:1:5003") && said.contains("x++; ) }"), "{said}");
}
