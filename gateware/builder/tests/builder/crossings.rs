use camgate_abi::names::Input;
use camgate_boards::Board;
use camgate_build::crossings::find;
use camgate_gateware::primitives::Family;

#[test]
fn the_check_tells_a_synchroniser_from_what_is_not() {
    let design = "module top(input a, b, x, output [2:0] all_three_registers);
        reg one, other; always @(posedge a) {one, other} <= {x, one};
        (* camgate_synchronizer *) reg proper, behind_logic;
        reg bare;
        always @(posedge b) {proper, behind_logic, bare} <= {one, one & other, other};
        assign all_three_registers = {proper, behind_logic, bare};
        endmodule";
    let findings = find(design, Family::Ecp5).unwrap();
    let mut caught: Vec<_> = findings.unsafe_paths.iter().map(|path| path.to.as_str()).collect();
    caught.sort_unstable();
    assert_eq!((caught, findings.synchronized_bits), (vec!["bare", "behind_logic"], 1));
}

#[test]
fn a_path_through_a_memory_is_seen() {
    let design = "module top(input a, b, x, input [3:0] here, there, output reg caught);
        reg words [0:15]; always @(posedge a) words[here] <= x;
        always @(posedge b) caught <= words[there] ^ x;
        endmodule";
    assert_eq!(find(design, Family::Ecp5).unwrap().unsafe_paths.len(), 1);
}

fn check(board: &str, input: Input) {
    let build = Board::open(board).unwrap().build(input).unwrap();
    let findings = find(&camgate_gateware::top::design(&build), build.board.fpga.family).unwrap();
    assert!(findings.unsafe_paths.is_empty(), "{:#?}", findings.unsafe_paths);
    // Gray-coded counts guard the receiver's FIFO and, where pixels have a clock of their own, the packet buffers.
    let memories = &findings.two_clock_memories;
    assert_eq!(memories.len(), 1 + usize::from(build.has_two_clocks()), "{memories:?}");
    assert!(findings.synchronized_bits >= 16, "the FIFO's pointers were not seen");
}

#[test]
fn the_buttersticks_domains_meet_only_in_synchronisers() {
    Input::ALL.iter().for_each(|&input| check("butterstick", input));
}

#[test]
fn the_bitsys_domains_meet_only_in_synchronisers() {
    Input::ALL.iter().for_each(|&input| check("bitsy", input));
}

#[test]
fn so_do_those_of_the_other_kinds_of_clocking() {
    ["ulx3s-12f", "ulx3s-85f-usb3300", "icesugar"].into_iter().for_each(|board| check(board, Input::Dvp));
}
