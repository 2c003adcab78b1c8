// Stand-ins for the PLLs and the flash's clock pad. The harness makes the clocks. A PLL picks the one that its
// dividers really give from the board's rates, and a setting outside the data sheet fails the compilation.

// No clock comes at a rate that the harness does not have.
module harness_clock #(parameter KHZ = 0) (output clock);
    generate
        case (KHZ)
            80000: assign clock = harness.pll_80mhz;
            60000: assign clock = harness.pll_60mhz;
            48000: assign clock = harness.pll_48mhz;
            27000: assign clock = harness.pll_27mhz;
            24000: assign clock = harness.pll_24mhz;
            default: assign clock = 0;
        endcase
    endgenerate
endmodule

module EHXPLLL #(
    parameter CLKI_DIV = 1, CLKFB_DIV = 1, CLKOP_DIV = 1, CLKOS_DIV = 1, CLKOS2_DIV = 1, CLKOS3_DIV = 1,
    parameter CLKOP_CPHASE = 0, CLKOS_CPHASE = 0, CLKOS2_CPHASE = 0, CLKOS3_CPHASE = 0,
    parameter FEEDBK_PATH = "", PLLRST_ENA = "",
    parameter CLKOP_ENABLE = "", CLKOS_ENABLE = "", CLKOS2_ENABLE = "", CLKOS3_ENABLE = ""
) (input CLKI, CLKFB, RST, STDBY, output CLKOP, CLKOS, CLKOS2, CLKOS3, LOCK);
    localparam VIDEO_VCO_KHZ = `OSCILLATOR_KHZ * CLKFB_DIV * CLKOP_DIV / CLKI_DIV;
    localparam IS_VIDEO = VIDEO_VCO_KHZ == 27000 * (CLKOS_ENABLE == "ENABLED" ? CLKOS_DIV : CLKOP_DIV);
    localparam INPUT_KHZ = IS_VIDEO ? `OSCILLATOR_KHZ : `PLL_SOURCE_KHZ;
    localparam VCO_KHZ = INPUT_KHZ * CLKFB_DIV * CLKOP_DIV / CLKI_DIV;
    harness_clock #(VCO_KHZ / CLKOP_DIV) first (CLKOP);
    harness_clock #(VCO_KHZ / CLKOS_DIV) second (CLKOS);
    harness_clock #(VCO_KHZ / CLKOS2_DIV) third (CLKOS2);
    harness_clock #(VCO_KHZ / CLKOS3_DIV) fourth (CLKOS3);
    generate
        if (VCO_KHZ < 400000 || VCO_KHZ > 800000) $error("the VCO is out of range");
        if (INPUT_KHZ / CLKI_DIV < 10000) $error("the phase detector is too slow");
        if (IS_VIDEO) begin : video
            assign harness.pll_27mhz_runs = !RST;
            assign LOCK = harness.pll_27mhz_locked;
        end else begin : main
            assign {harness.pll_runs, harness.pll_source} = {!RST, CLKI};
            assign LOCK = harness.pll_locked;
        end
    endgenerate
endmodule

module USRMCLK (input USRMCLKI, USRMCLKTS);
    assign harness.configuration_clock = USRMCLKI && !USRMCLKTS;
endmodule

module ice40_pll #(parameter DIVR = 0, DIVF = 0, DIVQ = 0) (input source, runs, output whole, half, locked);
    localparam VCO_KHZ = `PLL_SOURCE_KHZ * (DIVF + 1) / (DIVR + 1);
    generate
        if (VCO_KHZ < 533000 || VCO_KHZ > 1066000) $error("the VCO is out of range");
        if (`PLL_SOURCE_KHZ / (DIVR + 1) < 10000) $error("the phase detector is too slow");
    endgenerate
    harness_clock #(VCO_KHZ >> DIVQ) first (whole);
    harness_clock #(VCO_KHZ >> (DIVQ + 1)) second (half);
    assign {harness.pll_runs, harness.pll_source} = {runs, source};
    assign locked = harness.pll_locked;
endmodule

`define ICE40_PLL(name, source) \
module name #( \
    parameter FEEDBACK_PATH = "", PLLOUT_SELECT_PORTA = "GENCLK", PLLOUT_SELECT_PORTB = "GENCLK", \
    parameter DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0 \
) (input source, RESETB, BYPASS, output PLLOUTGLOBAL, PLLOUTGLOBALA, PLLOUTGLOBALB, LOCK); \
    wire half; \
    ice40_pll #(DIVR, DIVF, DIVQ) pll (source, RESETB && !BYPASS, PLLOUTGLOBAL, half, LOCK); \
    assign PLLOUTGLOBALA = PLLOUT_SELECT_PORTA == "GENCLK_HALF" ? half : PLLOUTGLOBAL; \
    assign PLLOUTGLOBALB = PLLOUT_SELECT_PORTB == "GENCLK_HALF" ? half : PLLOUTGLOBAL; \
endmodule

`ICE40_PLL(SB_PLL40_PAD, PACKAGEPIN)
`ICE40_PLL(SB_PLL40_2F_PAD, PACKAGEPIN)
`ICE40_PLL(SB_PLL40_CORE, REFERENCECLK)
`ICE40_PLL(SB_PLL40_2F_CORE, REFERENCECLK)
