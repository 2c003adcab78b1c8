// Stand-ins for the PLLs and the flash's clock pad. The harness makes the clocks. A PLL picks the one that its
// dividers really give, and a setting that the chip would not accept fails the compilation.

module harness_clock #(parameter KHZ = 0) (output clock);
    generate
        case (KHZ)
            60000: assign clock = harness.pll_60mhz;
            48000: assign clock = harness.pll_48mhz;
            27000: assign clock = harness.pll_27mhz;
            24000: assign clock = harness.pll_24mhz;
            default: $error("the harness has no clock of this rate");
        endcase
    endgenerate
endmodule

module EHXPLLL #(
    parameter CLKI_DIV = 1, CLKFB_DIV = 1, CLKOP_DIV = 1, CLKOS_DIV = 1, CLKOP_CPHASE = 0, CLKOS_CPHASE = 0,
    parameter FEEDBK_PATH = "", PLLRST_ENA = "", CLKOP_ENABLE = "", CLKOS_ENABLE = ""
) (input CLKI, CLKFB, RST, STDBY, output CLKOP, CLKOS, LOCK);
    localparam VCO_KHZ = 30000 / CLKI_DIV * CLKFB_DIV * CLKOP_DIV;
    generate
        if (VCO_KHZ < 400000 || VCO_KHZ > 800000) $error("the VCO is out of range");
        harness_clock #(VCO_KHZ / CLKOS_DIV) second (CLKOS);
        if (VCO_KHZ / CLKOS_DIV == 27000) begin : resting
            // The harness saves time by making 27 MHz only while this PLL runs.
            assign harness.pll_27mhz_runs = !RST;
            assign LOCK = harness.pll_27mhz_locked;
        end else begin : main
            harness_clock #(VCO_KHZ / CLKOP_DIV) first (CLKOP);
            assign LOCK = harness.pll_locked;
        end
    endgenerate
endmodule

module USRMCLK (input USRMCLKI, USRMCLKTS);
    assign harness.configuration_clock = USRMCLKI && !USRMCLKTS;
endmodule

module SB_PLL40_2F_PAD #(
    parameter FEEDBACK_PATH = "", PLLOUT_SELECT_PORTA = "", PLLOUT_SELECT_PORTB = "",
    parameter DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0
) (input PACKAGEPIN, RESETB, BYPASS, output PLLOUTGLOBALA, PLLOUTGLOBALB, LOCK);
    localparam VCO_KHZ = 12000 / (DIVR + 1) * (DIVF + 1);
    generate
        if (VCO_KHZ < 533000 || VCO_KHZ > 1066000) $error("the VCO is out of range");
    endgenerate
    harness_clock #(VCO_KHZ >> (DIVQ + (PLLOUT_SELECT_PORTA == "GENCLK_HALF"))) first (PLLOUTGLOBALA);
    harness_clock #(VCO_KHZ >> (DIVQ + (PLLOUT_SELECT_PORTB == "GENCLK_HALF"))) second (PLLOUTGLOBALB);
    assign LOCK = harness.pll_locked;
endmodule
