// Emitted by rust-hdl from src/designs/refmark.rs of the crate hw266-hdl: do not edit.
// Rust has checked the widths. The emitter writes literals as 32 bits, and casts as masks.
// The last stage of a pipeline does not read every field of its struct.
/* verilator lint_off WIDTH */
/* verilator lint_off UNUSEDSIGNAL */
module hw266_refmark_core(clk_i,rst_ni,advance_i,cmd_flush_i,cmd_store_i,cmd_slice_i,cmd_ready_o,cmd_poc_i,cmd_slot_i,cmd_first_slice_i,cmd_log2_max_poc_lsb_i,cmd_entries_0_i,cmd_entries_1_i,cmd_active_0_i,cmd_active_1_i,entry_valid_i,entry_ready_o,entry_short_term_i,entry_delta_poc_st_i,entry_poc_lsb_lt_i,entry_msb_cycle_present_i,entry_delta_msb_cycle_lt_i,refpic_valid_o,refpic_poc_o,refpic_slot_o,refpic_list_o,refpic_ref_idx_o,refpic_present_o,refpic_long_term_o,refpic_active_o,refpic_last_o,marking_valid_o,marking_short_term_o,marking_long_term_o);

    // Module arguments
    input wire  clk_i;
    input wire  rst_ni;
    input wire  advance_i;
    input wire  cmd_flush_i;
    input wire  cmd_store_i;
    input wire  cmd_slice_i;
    output reg  cmd_ready_o;
    input wire  [31:0] cmd_poc_i;
    input wire  [3:0] cmd_slot_i;
    input wire  cmd_first_slice_i;
    input wire  [4:0] cmd_log2_max_poc_lsb_i;
    input wire  [4:0] cmd_entries_0_i;
    input wire  [4:0] cmd_entries_1_i;
    input wire  [4:0] cmd_active_0_i;
    input wire  [4:0] cmd_active_1_i;
    input wire  entry_valid_i;
    output reg  entry_ready_o;
    input wire  entry_short_term_i;
    input wire  [31:0] entry_delta_poc_st_i;
    input wire  [15:0] entry_poc_lsb_lt_i;
    input wire  entry_msb_cycle_present_i;
    input wire  [31:0] entry_delta_msb_cycle_lt_i;
    output reg  refpic_valid_o;
    output reg  [31:0] refpic_poc_o;
    output reg  [3:0] refpic_slot_o;
    output reg  refpic_list_o;
    output reg  [4:0] refpic_ref_idx_o;
    output reg  refpic_present_o;
    output reg  refpic_long_term_o;
    output reg  refpic_active_o;
    output reg  refpic_last_o;
    output reg  marking_valid_o;
    output reg  [15:0] marking_short_term_o;
    output reg  [15:0] marking_long_term_o;

    // Stub signals
    reg  slice$clk_i;
    reg  slice$rst_ni;
    reg  slice$enable_i;
    reg  [56:0] slice$d_i;
    wire  [56:0] slice$q_o;
    reg  progress$clk_i;
    reg  progress$rst_ni;
    reg  progress$enable_i;
    reg  [7:0] progress$d_i;
    wire  [7:0] progress$q_o;
    reg  terms$clk_i;
    reg  terms$rst_ni;
    reg  terms$enable_i;
    reg  [80:0] terms$d_i;
    wire  [80:0] terms$q_o;
    reg  naming$clk_i;
    reg  naming$rst_ni;
    reg  naming$enable_i;
    reg  [17:0] naming$d_i;
    wire  [17:0] naming$q_o;
    reg  wanted_poc$clk_i;
    reg  wanted_poc$rst_ni;
    reg  wanted_poc$enable_i;
    reg  [31:0] wanted_poc$d_i;
    wire  [31:0] wanted_poc$q_o;
    reg  wanted_bits$clk_i;
    reg  wanted_bits$rst_ni;
    reg  wanted_bits$enable_i;
    reg  [31:0] wanted_bits$d_i;
    wire  [31:0] wanted_bits$q_o;
    reg  searching$clk_i;
    reg  searching$rst_ni;
    reg  searching$enable_i;
    reg  [17:0] searching$d_i;
    wire  [17:0] searching$q_o;
    reg  pocs$0$clk_i;
    reg  pocs$0$rst_ni;
    reg  pocs$0$enable_i;
    reg  [31:0] pocs$0$d_i;
    wire  [31:0] pocs$0$q_o;
    reg  pocs$1$clk_i;
    reg  pocs$1$rst_ni;
    reg  pocs$1$enable_i;
    reg  [31:0] pocs$1$d_i;
    wire  [31:0] pocs$1$q_o;
    reg  pocs$2$clk_i;
    reg  pocs$2$rst_ni;
    reg  pocs$2$enable_i;
    reg  [31:0] pocs$2$d_i;
    wire  [31:0] pocs$2$q_o;
    reg  pocs$3$clk_i;
    reg  pocs$3$rst_ni;
    reg  pocs$3$enable_i;
    reg  [31:0] pocs$3$d_i;
    wire  [31:0] pocs$3$q_o;
    reg  pocs$4$clk_i;
    reg  pocs$4$rst_ni;
    reg  pocs$4$enable_i;
    reg  [31:0] pocs$4$d_i;
    wire  [31:0] pocs$4$q_o;
    reg  pocs$5$clk_i;
    reg  pocs$5$rst_ni;
    reg  pocs$5$enable_i;
    reg  [31:0] pocs$5$d_i;
    wire  [31:0] pocs$5$q_o;
    reg  pocs$6$clk_i;
    reg  pocs$6$rst_ni;
    reg  pocs$6$enable_i;
    reg  [31:0] pocs$6$d_i;
    wire  [31:0] pocs$6$q_o;
    reg  pocs$7$clk_i;
    reg  pocs$7$rst_ni;
    reg  pocs$7$enable_i;
    reg  [31:0] pocs$7$d_i;
    wire  [31:0] pocs$7$q_o;
    reg  pocs$8$clk_i;
    reg  pocs$8$rst_ni;
    reg  pocs$8$enable_i;
    reg  [31:0] pocs$8$d_i;
    wire  [31:0] pocs$8$q_o;
    reg  pocs$9$clk_i;
    reg  pocs$9$rst_ni;
    reg  pocs$9$enable_i;
    reg  [31:0] pocs$9$d_i;
    wire  [31:0] pocs$9$q_o;
    reg  pocs$10$clk_i;
    reg  pocs$10$rst_ni;
    reg  pocs$10$enable_i;
    reg  [31:0] pocs$10$d_i;
    wire  [31:0] pocs$10$q_o;
    reg  pocs$11$clk_i;
    reg  pocs$11$rst_ni;
    reg  pocs$11$enable_i;
    reg  [31:0] pocs$11$d_i;
    wire  [31:0] pocs$11$q_o;
    reg  pocs$12$clk_i;
    reg  pocs$12$rst_ni;
    reg  pocs$12$enable_i;
    reg  [31:0] pocs$12$d_i;
    wire  [31:0] pocs$12$q_o;
    reg  pocs$13$clk_i;
    reg  pocs$13$rst_ni;
    reg  pocs$13$enable_i;
    reg  [31:0] pocs$13$d_i;
    wire  [31:0] pocs$13$q_o;
    reg  pocs$14$clk_i;
    reg  pocs$14$rst_ni;
    reg  pocs$14$enable_i;
    reg  [31:0] pocs$14$d_i;
    wire  [31:0] pocs$14$q_o;
    reg  pocs$15$clk_i;
    reg  pocs$15$rst_ni;
    reg  pocs$15$enable_i;
    reg  [31:0] pocs$15$d_i;
    wire  [31:0] pocs$15$q_o;
    reg  used$clk_i;
    reg  used$rst_ni;
    reg  used$enable_i;
    reg  [15:0] used$d_i;
    wire  [15:0] used$q_o;
    reg  named$clk_i;
    reg  named$rst_ni;
    reg  named$enable_i;
    reg  [15:0] named$d_i;
    wire  [15:0] named$q_o;
    reg  named_long_term$clk_i;
    reg  named_long_term$rst_ni;
    reg  named_long_term$enable_i;
    reg  [15:0] named_long_term$d_i;
    wire  [15:0] named_long_term$q_o;
    reg  matched$clk_i;
    reg  matched$rst_ni;
    reg  matched$enable_i;
    reg  [15:0] matched$d_i;
    wire  [15:0] matched$q_o;
    reg  named_poc$clk_i;
    reg  named_poc$rst_ni;
    reg  named_poc$enable_i;
    reg  [31:0] named_poc$d_i;
    wire  [31:0] named_poc$q_o;
    reg  answering$clk_i;
    reg  answering$rst_ni;
    reg  answering$enable_i;
    reg  [17:0] answering$d_i;
    wire  [17:0] answering$q_o;

    // Local signals
    reg  idle;
    reg  ends_list;
    reg  ends_slice;
    reg  [31:0] base;
    reg  [31:0] cycles;
    reg  [31:0] lsb_mask;
    reg  [15:0] hits;
    reg  [3:0] matched_slot;
    reg  [31:0] matched_poc;

    // Sub module instances
    hw266_register #(.Width(57)) slice(
        .clk_i(slice$clk_i),
        .rst_ni(slice$rst_ni),
        .enable_i(slice$enable_i),
        .d_i(slice$d_i),
        .q_o(slice$q_o)
    );
    hw266_register #(.Width(8)) progress(
        .clk_i(progress$clk_i),
        .rst_ni(progress$rst_ni),
        .enable_i(progress$enable_i),
        .d_i(progress$d_i),
        .q_o(progress$q_o)
    );
    hw266_register #(.Width(81)) terms(
        .clk_i(terms$clk_i),
        .rst_ni(terms$rst_ni),
        .enable_i(terms$enable_i),
        .d_i(terms$d_i),
        .q_o(terms$q_o)
    );
    hw266_register #(.Width(18)) naming(
        .clk_i(naming$clk_i),
        .rst_ni(naming$rst_ni),
        .enable_i(naming$enable_i),
        .d_i(naming$d_i),
        .q_o(naming$q_o)
    );
    hw266_register #(.Width(32)) wanted_poc(
        .clk_i(wanted_poc$clk_i),
        .rst_ni(wanted_poc$rst_ni),
        .enable_i(wanted_poc$enable_i),
        .d_i(wanted_poc$d_i),
        .q_o(wanted_poc$q_o)
    );
    hw266_register #(.Width(32)) wanted_bits(
        .clk_i(wanted_bits$clk_i),
        .rst_ni(wanted_bits$rst_ni),
        .enable_i(wanted_bits$enable_i),
        .d_i(wanted_bits$d_i),
        .q_o(wanted_bits$q_o)
    );
    hw266_register #(.Width(18)) searching(
        .clk_i(searching$clk_i),
        .rst_ni(searching$rst_ni),
        .enable_i(searching$enable_i),
        .d_i(searching$d_i),
        .q_o(searching$q_o)
    );
    hw266_register #(.Width(32)) pocs$0(
        .clk_i(pocs$0$clk_i),
        .rst_ni(pocs$0$rst_ni),
        .enable_i(pocs$0$enable_i),
        .d_i(pocs$0$d_i),
        .q_o(pocs$0$q_o)
    );
    hw266_register #(.Width(32)) pocs$1(
        .clk_i(pocs$1$clk_i),
        .rst_ni(pocs$1$rst_ni),
        .enable_i(pocs$1$enable_i),
        .d_i(pocs$1$d_i),
        .q_o(pocs$1$q_o)
    );
    hw266_register #(.Width(32)) pocs$2(
        .clk_i(pocs$2$clk_i),
        .rst_ni(pocs$2$rst_ni),
        .enable_i(pocs$2$enable_i),
        .d_i(pocs$2$d_i),
        .q_o(pocs$2$q_o)
    );
    hw266_register #(.Width(32)) pocs$3(
        .clk_i(pocs$3$clk_i),
        .rst_ni(pocs$3$rst_ni),
        .enable_i(pocs$3$enable_i),
        .d_i(pocs$3$d_i),
        .q_o(pocs$3$q_o)
    );
    hw266_register #(.Width(32)) pocs$4(
        .clk_i(pocs$4$clk_i),
        .rst_ni(pocs$4$rst_ni),
        .enable_i(pocs$4$enable_i),
        .d_i(pocs$4$d_i),
        .q_o(pocs$4$q_o)
    );
    hw266_register #(.Width(32)) pocs$5(
        .clk_i(pocs$5$clk_i),
        .rst_ni(pocs$5$rst_ni),
        .enable_i(pocs$5$enable_i),
        .d_i(pocs$5$d_i),
        .q_o(pocs$5$q_o)
    );
    hw266_register #(.Width(32)) pocs$6(
        .clk_i(pocs$6$clk_i),
        .rst_ni(pocs$6$rst_ni),
        .enable_i(pocs$6$enable_i),
        .d_i(pocs$6$d_i),
        .q_o(pocs$6$q_o)
    );
    hw266_register #(.Width(32)) pocs$7(
        .clk_i(pocs$7$clk_i),
        .rst_ni(pocs$7$rst_ni),
        .enable_i(pocs$7$enable_i),
        .d_i(pocs$7$d_i),
        .q_o(pocs$7$q_o)
    );
    hw266_register #(.Width(32)) pocs$8(
        .clk_i(pocs$8$clk_i),
        .rst_ni(pocs$8$rst_ni),
        .enable_i(pocs$8$enable_i),
        .d_i(pocs$8$d_i),
        .q_o(pocs$8$q_o)
    );
    hw266_register #(.Width(32)) pocs$9(
        .clk_i(pocs$9$clk_i),
        .rst_ni(pocs$9$rst_ni),
        .enable_i(pocs$9$enable_i),
        .d_i(pocs$9$d_i),
        .q_o(pocs$9$q_o)
    );
    hw266_register #(.Width(32)) pocs$10(
        .clk_i(pocs$10$clk_i),
        .rst_ni(pocs$10$rst_ni),
        .enable_i(pocs$10$enable_i),
        .d_i(pocs$10$d_i),
        .q_o(pocs$10$q_o)
    );
    hw266_register #(.Width(32)) pocs$11(
        .clk_i(pocs$11$clk_i),
        .rst_ni(pocs$11$rst_ni),
        .enable_i(pocs$11$enable_i),
        .d_i(pocs$11$d_i),
        .q_o(pocs$11$q_o)
    );
    hw266_register #(.Width(32)) pocs$12(
        .clk_i(pocs$12$clk_i),
        .rst_ni(pocs$12$rst_ni),
        .enable_i(pocs$12$enable_i),
        .d_i(pocs$12$d_i),
        .q_o(pocs$12$q_o)
    );
    hw266_register #(.Width(32)) pocs$13(
        .clk_i(pocs$13$clk_i),
        .rst_ni(pocs$13$rst_ni),
        .enable_i(pocs$13$enable_i),
        .d_i(pocs$13$d_i),
        .q_o(pocs$13$q_o)
    );
    hw266_register #(.Width(32)) pocs$14(
        .clk_i(pocs$14$clk_i),
        .rst_ni(pocs$14$rst_ni),
        .enable_i(pocs$14$enable_i),
        .d_i(pocs$14$d_i),
        .q_o(pocs$14$q_o)
    );
    hw266_register #(.Width(32)) pocs$15(
        .clk_i(pocs$15$clk_i),
        .rst_ni(pocs$15$rst_ni),
        .enable_i(pocs$15$enable_i),
        .d_i(pocs$15$d_i),
        .q_o(pocs$15$q_o)
    );
    hw266_register #(.Width(16)) used(
        .clk_i(used$clk_i),
        .rst_ni(used$rst_ni),
        .enable_i(used$enable_i),
        .d_i(used$d_i),
        .q_o(used$q_o)
    );
    hw266_register #(.Width(16)) named(
        .clk_i(named$clk_i),
        .rst_ni(named$rst_ni),
        .enable_i(named$enable_i),
        .d_i(named$d_i),
        .q_o(named$q_o)
    );
    hw266_register #(.Width(16)) named_long_term(
        .clk_i(named_long_term$clk_i),
        .rst_ni(named_long_term$rst_ni),
        .enable_i(named_long_term$enable_i),
        .d_i(named_long_term$d_i),
        .q_o(named_long_term$q_o)
    );
    hw266_register #(.Width(16)) matched(
        .clk_i(matched$clk_i),
        .rst_ni(matched$rst_ni),
        .enable_i(matched$enable_i),
        .d_i(matched$d_i),
        .q_o(matched$q_o)
    );
    hw266_register #(.Width(32)) named_poc(
        .clk_i(named_poc$clk_i),
        .rst_ni(named_poc$rst_ni),
        .enable_i(named_poc$enable_i),
        .d_i(named_poc$d_i),
        .q_o(named_poc$q_o)
    );
    hw266_register #(.Width(18)) answering(
        .clk_i(answering$clk_i),
        .rst_ni(answering$rst_ni),
        .enable_i(answering$enable_i),
        .d_i(answering$d_i),
        .q_o(answering$q_o)
    );

    // Update code
    always @(*) begin
        slice$clk_i = clk_i;
        slice$rst_ni = rst_ni;
        slice$enable_i = advance_i;
        progress$clk_i = clk_i;
        progress$rst_ni = rst_ni;
        progress$enable_i = advance_i;
        terms$clk_i = clk_i;
        terms$rst_ni = rst_ni;
        terms$enable_i = advance_i;
        naming$clk_i = clk_i;
        naming$rst_ni = rst_ni;
        naming$enable_i = advance_i;
        wanted_poc$clk_i = clk_i;
        wanted_poc$rst_ni = rst_ni;
        wanted_poc$enable_i = advance_i;
        wanted_bits$clk_i = clk_i;
        wanted_bits$rst_ni = rst_ni;
        wanted_bits$enable_i = advance_i;
        searching$clk_i = clk_i;
        searching$rst_ni = rst_ni;
        searching$enable_i = advance_i;
        used$clk_i = clk_i;
        used$rst_ni = rst_ni;
        used$enable_i = advance_i;
        named$clk_i = clk_i;
        named$rst_ni = rst_ni;
        named$enable_i = advance_i;
        named_long_term$clk_i = clk_i;
        named_long_term$rst_ni = rst_ni;
        named_long_term$enable_i = advance_i;
        matched$clk_i = clk_i;
        matched$rst_ni = rst_ni;
        matched$enable_i = advance_i;
        named_poc$clk_i = clk_i;
        named_poc$rst_ni = rst_ni;
        named_poc$enable_i = advance_i;
        answering$clk_i = clk_i;
        answering$rst_ni = rst_ni;
        answering$enable_i = advance_i;
        pocs$0$clk_i = clk_i;
        pocs$0$rst_ni = rst_ni;
        pocs$1$clk_i = clk_i;
        pocs$1$rst_ni = rst_ni;
        pocs$2$clk_i = clk_i;
        pocs$2$rst_ni = rst_ni;
        pocs$3$clk_i = clk_i;
        pocs$3$rst_ni = rst_ni;
        pocs$4$clk_i = clk_i;
        pocs$4$rst_ni = rst_ni;
        pocs$5$clk_i = clk_i;
        pocs$5$rst_ni = rst_ni;
        pocs$6$clk_i = clk_i;
        pocs$6$rst_ni = rst_ni;
        pocs$7$clk_i = clk_i;
        pocs$7$rst_ni = rst_ni;
        pocs$8$clk_i = clk_i;
        pocs$8$rst_ni = rst_ni;
        pocs$9$clk_i = clk_i;
        pocs$9$rst_ni = rst_ni;
        pocs$10$clk_i = clk_i;
        pocs$10$rst_ni = rst_ni;
        pocs$11$clk_i = clk_i;
        pocs$11$rst_ni = rst_ni;
        pocs$12$clk_i = clk_i;
        pocs$12$rst_ni = rst_ni;
        pocs$13$clk_i = clk_i;
        pocs$13$rst_ni = rst_ni;
        pocs$14$clk_i = clk_i;
        pocs$14$rst_ni = rst_ni;
        pocs$15$clk_i = clk_i;
        pocs$15$rst_ni = rst_ni;
        idle = ~progress$q_o[(64'h0)+:(1)] && ~progress$q_o[(64'h1)+:(1)];
        cmd_ready_o = advance_i && idle;
        entry_ready_o = advance_i && progress$q_o[(64'h0)+:(1)];
        slice$d_i = slice$q_o;
        progress$d_i = progress$q_o;
        terms$d_i = terms$q_o;
        naming$d_i[(64'h0)+:(1)] = idle && cmd_flush_i;
        naming$d_i[(64'h1)+:(1)] = idle && cmd_store_i;
        naming$d_i[(64'h2)+:(1)] = idle && cmd_slice_i;
        naming$d_i[(64'h3)+:(1)] = progress$q_o[(64'h0)+:(1)] && entry_valid_i;
        naming$d_i[(64'h4)+:(1)] = progress$q_o[(64'h1)+:(1)] && ~progress$q_o[(64'h0)+:(1)];
        naming$d_i[(64'h5)+:(4)] = cmd_slot_i;
        naming$d_i[(64'h9)+:(1)] = progress$q_o[(64'h2)+:(1)];
        naming$d_i[(64'ha)+:(5)] = progress$q_o[(64'h3)+:(5)];
        naming$d_i[(64'hf)+:(1)] = progress$q_o[(64'h0)+:(1)] && ~entry_short_term_i;
        if (progress$q_o[(64'h2)+:(1)]) begin
            naming$d_i[(64'h10)+:(1)] = progress$q_o[(64'h3)+:(5)] < slice$q_o[(64'h34)+:(5)];
            ends_list = progress$q_o[(64'h3)+:(5)] + 32'h1 == slice$q_o[(64'h2a)+:(5)];
            ends_slice = ends_list;
        end
        else begin
            naming$d_i[(64'h10)+:(1)] = progress$q_o[(64'h3)+:(5)] < slice$q_o[(64'h2f)+:(5)];
            ends_list = progress$q_o[(64'h3)+:(5)] + 32'h1 == slice$q_o[(64'h25)+:(5)];
            ends_slice = ends_list && ~|slice$q_o[(64'h2a)+:(5)];
        end
        naming$d_i[(64'h11)+:(1)] = ends_slice;
        if (|progress$q_o[(64'h3)+:(5)]) begin
            base = terms$q_o[(64'h0)+:(32)];
            cycles = terms$q_o[(64'h20)+:(32)];
        end
        else begin
            base = slice$q_o[(64'h0)+:(32)];
            cycles = 32'h0;
        end
        if (idle) begin
            terms$d_i[(64'h0)+:(32)] = cmd_poc_i;
            slice$d_i[(64'h0)+:(32)] = cmd_poc_i;
            slice$d_i[(64'h20)+:(5)] = cmd_log2_max_poc_lsb_i;
            slice$d_i[(64'h25)+:(5)] = cmd_entries_0_i;
            slice$d_i[(64'h2a)+:(5)] = cmd_entries_1_i;
            slice$d_i[(64'h2f)+:(5)] = cmd_active_0_i;
            slice$d_i[(64'h34)+:(5)] = cmd_active_1_i;
            progress$d_i[(64'h0)+:(1)] = cmd_slice_i && (|cmd_entries_0_i || |cmd_entries_1_i);
            progress$d_i[(64'h1)+:(1)] = cmd_slice_i && cmd_first_slice_i;
            progress$d_i[(64'h2)+:(1)] = ~|cmd_entries_0_i;
            progress$d_i[(64'h3)+:(5)] = 32'h0;
        end
        else if (~progress$q_o[(64'h0)+:(1)]) begin
            progress$d_i[(64'h1)+:(1)] = 1'b0;
        end
        else if (entry_valid_i) begin
            terms$d_i[(64'h0)+:(32)] = base + entry_delta_poc_st_i;
            terms$d_i[(64'h20)+:(32)] = cycles + entry_delta_msb_cycle_lt_i;
            terms$d_i[(64'h40)+:(16)] = entry_poc_lsb_lt_i;
            terms$d_i[(64'h50)+:(1)] = entry_msb_cycle_present_i;
            progress$d_i[(64'h0)+:(1)] = ~ends_slice;
            if (ends_list) begin
                progress$d_i[(64'h2)+:(1)] = 1'b1;
                progress$d_i[(64'h3)+:(5)] = 32'h0;
            end
            else begin
                progress$d_i[(64'h3)+:(5)] = progress$q_o[(64'h3)+:(5)] + 32'h1;
            end
        end
        searching$d_i = naming$q_o;
        lsb_mask = (((32'h1) & 32'hffffffff) << slice$q_o[(64'h20)+:(5)]) - 32'h1;
        wanted_bits$d_i = ~((32'h0) & 32'hffffffff);
        if (~naming$q_o[(64'hf)+:(1)]) begin
            wanted_poc$d_i = terms$q_o[(64'h0)+:(32)];
        end
        else if (terms$q_o[(64'h50)+:(1)]) begin
            wanted_poc$d_i = ((slice$q_o[(64'h0)+:(32)] & ~lsb_mask) | ((terms$q_o[(64'h40)+:(16)]) & 32'hffffffff)) - (terms$q_o[(64'h20)+:(32)] << slice$q_o[(64'h20)+:(5)]);
        end
        else begin
            wanted_poc$d_i = ((terms$q_o[(64'h40)+:(16)]) & 32'hffffffff);
            wanted_bits$d_i = lsb_mask;
        end
        answering$d_i = searching$q_o;
        named_poc$d_i = wanted_poc$q_o;
        hits = 32'h0;
        if (~|((pocs$0$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 0));
        end
        pocs$0$d_i = wanted_poc$q_o;
        pocs$0$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 0;
        if (~|((pocs$1$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 1));
        end
        pocs$1$d_i = wanted_poc$q_o;
        pocs$1$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 1;
        if (~|((pocs$2$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 2));
        end
        pocs$2$d_i = wanted_poc$q_o;
        pocs$2$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 2;
        if (~|((pocs$3$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 3));
        end
        pocs$3$d_i = wanted_poc$q_o;
        pocs$3$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 3;
        if (~|((pocs$4$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 4));
        end
        pocs$4$d_i = wanted_poc$q_o;
        pocs$4$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 4;
        if (~|((pocs$5$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 5));
        end
        pocs$5$d_i = wanted_poc$q_o;
        pocs$5$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 5;
        if (~|((pocs$6$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 6));
        end
        pocs$6$d_i = wanted_poc$q_o;
        pocs$6$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 6;
        if (~|((pocs$7$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 7));
        end
        pocs$7$d_i = wanted_poc$q_o;
        pocs$7$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 7;
        if (~|((pocs$8$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 8));
        end
        pocs$8$d_i = wanted_poc$q_o;
        pocs$8$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 8;
        if (~|((pocs$9$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 9));
        end
        pocs$9$d_i = wanted_poc$q_o;
        pocs$9$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 9;
        if (~|((pocs$10$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 10));
        end
        pocs$10$d_i = wanted_poc$q_o;
        pocs$10$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 10;
        if (~|((pocs$11$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 11));
        end
        pocs$11$d_i = wanted_poc$q_o;
        pocs$11$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 11;
        if (~|((pocs$12$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 12));
        end
        pocs$12$d_i = wanted_poc$q_o;
        pocs$12$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 12;
        if (~|((pocs$13$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 13));
        end
        pocs$13$d_i = wanted_poc$q_o;
        pocs$13$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 13;
        if (~|((pocs$14$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 14));
        end
        pocs$14$d_i = wanted_poc$q_o;
        pocs$14$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 14;
        if (~|((pocs$15$q_o ^ wanted_poc$q_o) & wanted_bits$q_o)) begin
            hits = hits | (used$q_o & (((32'h1) & 16'hffff) << 15));
        end
        pocs$15$d_i = wanted_poc$q_o;
        pocs$15$enable_i = advance_i && searching$q_o[(64'h1)+:(1)] && searching$q_o[(64'h5)+:(4)] == 15;
        matched$d_i = hits;
        used$d_i = used$q_o;
        named$d_i = named$q_o;
        named_long_term$d_i = named_long_term$q_o;
        if (searching$q_o[(64'h0)+:(1)]) begin
            used$d_i = 32'h0;
        end
        if (searching$q_o[(64'h1)+:(1)]) begin
            used$d_i = used$q_o | (((32'h1) & 16'hffff) << searching$q_o[(64'h5)+:(4)]);
        end
        if (searching$q_o[(64'h2)+:(1)]) begin
            named$d_i = 32'h0;
            named_long_term$d_i = 32'h0;
        end
        if (searching$q_o[(64'h3)+:(1)]) begin
            named$d_i = named$q_o | hits;
            if (searching$q_o[(64'hf)+:(1)]) begin
                named_long_term$d_i = named_long_term$q_o | hits;
            end
        end
        if (searching$q_o[(64'h4)+:(1)]) begin
            used$d_i = named$q_o;
        end
        matched_slot = 32'h0;
        matched_poc = 32'h0;
        if (matched$q_o[0]) begin
            matched_slot = matched_slot | 0;
            matched_poc = matched_poc | pocs$0$q_o;
        end
        if (matched$q_o[1]) begin
            matched_slot = matched_slot | 1;
            matched_poc = matched_poc | pocs$1$q_o;
        end
        if (matched$q_o[2]) begin
            matched_slot = matched_slot | 2;
            matched_poc = matched_poc | pocs$2$q_o;
        end
        if (matched$q_o[3]) begin
            matched_slot = matched_slot | 3;
            matched_poc = matched_poc | pocs$3$q_o;
        end
        if (matched$q_o[4]) begin
            matched_slot = matched_slot | 4;
            matched_poc = matched_poc | pocs$4$q_o;
        end
        if (matched$q_o[5]) begin
            matched_slot = matched_slot | 5;
            matched_poc = matched_poc | pocs$5$q_o;
        end
        if (matched$q_o[6]) begin
            matched_slot = matched_slot | 6;
            matched_poc = matched_poc | pocs$6$q_o;
        end
        if (matched$q_o[7]) begin
            matched_slot = matched_slot | 7;
            matched_poc = matched_poc | pocs$7$q_o;
        end
        if (matched$q_o[8]) begin
            matched_slot = matched_slot | 8;
            matched_poc = matched_poc | pocs$8$q_o;
        end
        if (matched$q_o[9]) begin
            matched_slot = matched_slot | 9;
            matched_poc = matched_poc | pocs$9$q_o;
        end
        if (matched$q_o[10]) begin
            matched_slot = matched_slot | 10;
            matched_poc = matched_poc | pocs$10$q_o;
        end
        if (matched$q_o[11]) begin
            matched_slot = matched_slot | 11;
            matched_poc = matched_poc | pocs$11$q_o;
        end
        if (matched$q_o[12]) begin
            matched_slot = matched_slot | 12;
            matched_poc = matched_poc | pocs$12$q_o;
        end
        if (matched$q_o[13]) begin
            matched_slot = matched_slot | 13;
            matched_poc = matched_poc | pocs$13$q_o;
        end
        if (matched$q_o[14]) begin
            matched_slot = matched_slot | 14;
            matched_poc = matched_poc | pocs$14$q_o;
        end
        if (matched$q_o[15]) begin
            matched_slot = matched_slot | 15;
            matched_poc = matched_poc | pocs$15$q_o;
        end
        refpic_valid_o = answering$q_o[(64'h3)+:(1)];
        refpic_present_o = |matched$q_o;
        refpic_slot_o = matched_slot;
        if (|matched$q_o) begin
            refpic_poc_o = matched_poc;
        end
        else begin
            refpic_poc_o = named_poc$q_o;
        end
        refpic_list_o = answering$q_o[(64'h9)+:(1)];
        refpic_ref_idx_o = answering$q_o[(64'ha)+:(5)];
        refpic_long_term_o = answering$q_o[(64'hf)+:(1)];
        refpic_active_o = answering$q_o[(64'h10)+:(1)];
        refpic_last_o = answering$q_o[(64'h11)+:(1)];
        marking_valid_o = answering$q_o[(64'h4)+:(1)];
        marking_short_term_o = named$q_o & ~named_long_term$q_o;
        marking_long_term_o = named_long_term$q_o;
    end

endmodule // hw266_refmark_core
/* verilator lint_on UNUSEDSIGNAL */
/* verilator lint_on WIDTH */
