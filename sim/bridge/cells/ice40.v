// Stand-ins for the iCE40 cells that the gateware uses, with no delays.

// The I/O cell. PIN_TYPE[5:4] chooses the enable, [3:2] the output and [0] a plain or registered input.
module SB_IO #(
    parameter [5:0] PIN_TYPE = 0,
    parameter PULLUP = 0,
    parameter NEG_TRIGGER = 0,
    parameter IO_STANDARD = "SB_LVCMOS"
) (
    inout PACKAGE_PIN,
    input LATCH_INPUT_VALUE, CLOCK_ENABLE, INPUT_CLK, OUTPUT_CLK, OUTPUT_ENABLE, D_OUT_0, D_OUT_1,
    output D_IN_0, D_IN_1
);
    generate
        if (PIN_TYPE[0]) begin : plain_input
            assign D_IN_0 = PACKAGE_PIN;
        end else begin : registered_input
            reg rising = 0, falling = 0;
            always @(posedge INPUT_CLK) rising <= PACKAGE_PIN;
            always @(negedge INPUT_CLK) falling <= PACKAGE_PIN;
            assign {D_IN_0, D_IN_1} = {rising, falling};
        end

        if (PIN_TYPE[5:4] != 2'b00) begin : driver
            reg rising = 0, falling = 0, enable = 0;
            always @(posedge OUTPUT_CLK) {rising, enable} <= {D_OUT_0, OUTPUT_ENABLE};
            always @(negedge OUTPUT_CLK) falling <= D_OUT_1;
            wire level = PIN_TYPE[3:2] == 2'b10 ? D_OUT_0
                       : PIN_TYPE[3:2] == 2'b01 ? rising
                       : PIN_TYPE[3:2] == 2'b11 ? !rising
                       : OUTPUT_CLK ? rising : falling;
            if (PIN_TYPE[5:4] == 2'b01) assign PACKAGE_PIN = level;
            else assign PACKAGE_PIN = (PIN_TYPE[4] ? enable : OUTPUT_ENABLE) ? level : 1'bz;
        end
    endgenerate
endmodule

module SB_GB (input USER_SIGNAL_TO_GLOBAL_BUFFER, output GLOBAL_BUFFER_OUTPUT);
    assign GLOBAL_BUFFER_OUTPUT = USER_SIGNAL_TO_GLOBAL_BUFFER;
endmodule

// 16K words of 16 bits on one port, with an enable for each nibble. A write leaves the output undefined.
module SB_SPRAM256KA (
    input [13:0] ADDRESS,
    input [15:0] DATAIN,
    input [3:0] MASKWREN,
    input WREN, CHIPSELECT, CLOCK, STANDBY, SLEEP, POWEROFF,
    output reg [15:0] DATAOUT
);
    reg [15:0] words [0:16383];
    wire [15:0] mask = {{4{MASKWREN[3]}}, {4{MASKWREN[2]}}, {4{MASKWREN[1]}}, {4{MASKWREN[0]}}};
    always @(posedge CLOCK)
        if (CHIPSELECT && POWEROFF && !SLEEP && !STANDBY) begin
            if (WREN) words[ADDRESS] <= (DATAIN & mask) | (words[ADDRESS] & ~mask);
            DATAOUT <= WREN ? DATAIN ^ 16'hA5C3 : words[ADDRESS];
        end
endmodule

module SB_LUT4 #(parameter [15:0] LUT_INIT = 0) (input I0, I1, I2, I3, output O);
    assign O = LUT_INIT[{I3, I2, I1, I0}];
endmodule
