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

// The way onto an edge clock.
module ECLKSYNCB (input ECLKI, input STOP, output ECLKO);
    assign ECLKO = ECLKI;
endmodule

// Halves an edge clock.
module CLKDIVF #(parameter DIV = "2.0") (input CLKI, input RST, input ALIGNWD, output reg CDIVX = 0);
    always @(posedge CLKI) CDIVX <= !CDIVX;
endmodule

// The input delay that matches the edge clock's.
module DELAYG #(parameter DEL_MODE = "USER_DEFINED") (input A, output Z);
    assign Z = A;
endmodule

// Four bits for each period of SCLK, the earliest on Q0. Unconfirmed: the latest is seven bit times old, at the most.
module IDDRX2F (input D, input ECLK, input SCLK, input RST, output Q0, output Q1, output Q2, output Q3);
    reg falling = 0;
    reg [10:0] bits = 0;
    reg [3:0] nibble = 0;
    always @(negedge ECLK) falling <= D;
    always @(posedge ECLK) bits <= {D, falling, bits[10:2]};
    always @(posedge SCLK) nibble <= bits[3:0];
    assign {Q3, Q2, Q1, Q0} = nibble;
endmodule
