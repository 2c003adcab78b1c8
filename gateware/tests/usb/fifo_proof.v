// A FIFO of 64 bytes in pages of 16. The solver picks a position, and each byte that enters there must leave there.
module proof (
    input clock, clear, wants_byte,
    input [1:0] offered,
    input [23:0] data,
    input [5:0] any_position
);
    reg started = 0;
    reg [5:0] watched = 0;
    always @(posedge clock) if (!started) {started, watched} <= {1'b1, any_position};

    // Counts of our own, wide enough to show an overrun.
    reg [6:0] entered = 0, left = 0;
    wire full, available;
    wire [7:0] popped;
    wire [1:0] count = !started ? 0 : !full ? offered & `MOST_BYTES : offered[0] && entered[1:0] != 0;
    wire pop = wants_byte && available;
    fifo fifo (.clock(clock), .clear(clear), .count(count), .data(data), .full(full), .available(available),
        .pop(pop), .popped(popped));

    wire [5:0] ahead = watched - entered[5:0];
    reg [7:0] value = 0, expected = 0;
    reg is_leaving = 0;
    always @(posedge clock) begin
        entered <= clear ? 0 : entered + count;
        left <= clear ? 0 : left + pop;
        if (ahead < count) value <= data >> 8 * ahead;
        is_leaving <= pop && left[5:0] == watched;
        expected <= value;
    end

    // The test connects these to the FIFO's insides.
    wire [6:0] long_low, long_high, long_read;
    wire [5:0] low_position = long_low, high_position = long_high, next_read = long_read;
    wire [1:0] next_lane;
    wire low_due, high_due;
    wire [31:0] lanes;
    wire [511:0] memory;

    wire [6:0] held = entered - left;
    wire [6:0] span = entered - {left[6:4], 4'b0};
    wire [5:0] behind = watched - left[5:0];
    wire [5:0] low_next = {entered[5:2] + entered[1], 2'b0};
    wire [5:0] high_next = {entered[5:2], 2'b0};
    wire [6:0] long_high_next = {entered[6:2] - high_due, 2'b0};
    wire [5:0] unstored = watched[1] ? high_position : low_position;
    wire [6:0] in_whole_words = {entered[6:2], 2'b0} - left;

    always @* begin
        // The promise.
        if (is_leaving) assert (popped == expected);
        if (pop) assert (held != 0);
        if (!low_due && !high_due) assert (available == (in_whole_words != 0));

        // Why it holds.
        assert (span <= (full ? 56 : 53) && held <= span && in_whole_words <= held);
        assert (started || entered == 0 && left == 0);
        assert (next_read == left[5:0] && next_lane == entered[1:0]);
        assert (low_position == (low_due ? low_next - 6'd4 : low_next));
        assert (high_position == (high_due ? high_next - 6'd4 : high_next));
        if (high_due) assert (in_whole_words >= 4 && next_lane != 3);
        if (low_due) assert (next_lane != 1);
        assert (long_read == left && long_high[6] == long_high_next[6]);
        if (`MOST_BYTES == 1) assert (!(low_due && high_due));
        if (behind < held) assert (value == (watched[5:2] == unstored[5:2] ? lanes[8 * watched[1:0] +: 8]
                                                                           : memory[8 * watched +: 8]));
    end
endmodule

// As much of an SPRAM as this FIFO uses. A write spoils its output.
module SB_SPRAM256KA (
    input CLOCK, WREN, CHIPSELECT, STANDBY, SLEEP, POWEROFF,
    input [13:0] ADDRESS,
    input [3:0] MASKWREN,
    input [15:0] DATAIN,
    output reg [15:0] DATAOUT
);
    reg [15:0] words [0:31];
    always @(posedge CLOCK) begin
        if (WREN) words[ADDRESS[4:0]] <= DATAIN;
        DATAOUT <= WREN ? ~DATAIN : words[ADDRESS[4:0]];
    end
endmodule
