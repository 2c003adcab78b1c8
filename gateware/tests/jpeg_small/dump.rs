#[test]
fn dump() {
    std::fs::write(
        "/work/scratch/small/core.v",
        camgate_gateware::verilog(camgate_gateware::jpeg::SmallEncoder::default()),
    )
    .unwrap();
}
