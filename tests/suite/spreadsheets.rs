//! Starts that people save from a spreadsheet, or copy from a screen.

use crate::support::{from_file, lp};
use augmint::io::{ReadError, read_solution};

fn read(text: &str) -> Result<Vec<(usize, f64)>, ReadError> {
    from_file(text, |path| read_solution(&lp("min\n tent + x[1,2] + name\nend"), path))
}

#[test]
fn a_plan_reads_the_same_however_it_is_saved() {
    for text in [
        "tent,2\n\"x[1,2]\",1234.5",
        "name,value\r\ntent,2\r\n\"x[1,2]\",1234.5\r\nname,\r\n",
        "tent;2\nx[1,2];1234,5",
        "sep=;\nPlan for 2027;\n;\nVariable;Wert\n\"tent\";\"2\"\n x[1,2] ;1.234,50\nTotal;1.236,50",
        "variable\tvalue\ntent\t2\nx[1,2]\t1234.5",
        "tent\t2\nx[1,2]\t1 234,5",
        "tent,2\n\"x[1,2]\",\"1,234.5\"",
        ",variable,cost,Value,note\n0,tent,7,2,big\n1,\"x[1,2]\",9,1234.5,",
        "tent;x[1,2]\n2;1234,5",
        "tent = 2\n  x[1,2]=1234.5",
        "status     optimal (proved)\nobjective  9\ntime       0.00 s\nsolution\n  tent = 2\n  x[1,2] = 1234.5",
        "Feasible solution - objective 0.0\n0 tent 2.0 1.0\n1 x[1,2] 1234.5 1.0",
    ] {
        assert_eq!(read(text), Ok(vec![(0, 2.0), (1, 1234.5)]), "{text}");
    }
    assert_eq!(read("tent;1,234"), Ok(vec![(0, 1.234)]));
    assert_eq!(read("tent;1.2e3"), Ok(vec![(0, 1200.0)]));
    assert_eq!(read("tent,1.234"), Ok(vec![(0, 1.234)]));
}

#[test]
fn what_is_unclear_is_refused_with_its_line() {
    for (text, line, cause) in [
        ("tent;1.234", 1, "could be 1234 or 1.234"),
        ("tent,\"1,234\"", 1, "could be 1234 or 1.234"),
        ("tent;1,5\n\nname;2.5", 3, "the other decimal mark"),
        ("tnet,1\nname,2", 1, "no variable tnet"),
        ("tent,1\r\nnmae,2", 2, "no variable nmae"),
        ("tent,1\nname,lots", 2, "\"lots\""),
        ("tent,1,5\nname,2,0", 1, "several columns"),
        ("variable,value\ntent,1,5\nname,2", 2, "several columns"),
        ("tent,1\ntent,2", 2, "two values"),
        ("tent = 1\nnmae = 2", 2, "no variable nmae"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(cause), "{text}: {error}");
    }
}
