// Stand-ins for the ECP5 cells that the gateware uses, with no delays.

// A pad that drives while T is low.
module BB (inout B, input I, input T, output O);
    assign B = T ? 1'bz : I;
    assign O = B;
endmodule

// An input register in the I/O cell.
module IFS1P3DX (input D, input SP, input SCLK, input CD, output reg Q = 0);
    always @(posedge SCLK) if (SP) Q <= D;
endmodule

// An output register in the I/O cell.
module OFS1P3DX (input D, input SP, input SCLK, input CD, output reg Q = 0);
    always @(posedge SCLK) if (SP) Q <= D;
endmodule

// Shows D0 while the clock is high and D1 while it is low.
module ODDRX1F (input SCLK, input RST, input D0, input D1, output Q);
    reg first = 0, second = 0;
    always @(posedge SCLK) {first, second} <= {D0, D1};
    assign Q = SCLK ? first : second;
endmodule
