// The bits of a slice's data, without its emulation prevention bytes. It takes a byte a cycle, and gives zeros beyond
// the last.
module hw266_cabac_bits (
    input logic clk_i,
    input logic rst_ni,

    input  logic       data_valid_i,
    output logic       data_ready_o,
    input  logic [7:0] data_i,
    input  logic       is_last_i,

    output logic        has_bits_o,      // all of next_o
    output logic [ 8:0] next_o,          // the first highest
    output logic [ 5:0] earlier_o,       // the first of those, as they were a cycle ago
    output logic        is_stop_bit_o,   // the bit before them is 1, and the rest of its byte is 0
    output logic [ 2:0] alignment_o,     // the bits in that rest
    input  logic [ 3:0] taken_i,
    output logic [31:0] position_o,
    output logic        is_truncated_o,  // bits beyond the last byte were taken

    // Drops what is left of the slice. It is held until it is done.
    input  logic finishes_i,
    output logic is_finished_o
);
  localparam int unsigned HeldBits = 24;

  // How many bits a step takes is known late, so they leave in the next cycle.
  logic [HeldBits:0] bits_q, bits;  // the one that was taken last is the highest
  logic [4:0] count_q, count, padding_q;
  logic [3:0] taken_q;
  logic [31:0] position_q;
  logic [1:0] zeros_q;
  logic has_ended_q, has_room, takes_byte, adds_byte;

  assign bits = bits_q << taken_q;
  assign count = count_q - 5'(taken_q);
  assign position_o = position_q + 32'(taken_q);
  assign has_room = count <= 5'(HeldBits - 8);
  assign data_ready_o = !has_ended_q && (has_room || finishes_i);
  assign takes_byte = data_valid_i && data_ready_o;
  assign adds_byte = has_room && (has_ended_q || (data_valid_i && !(zeros_q == 2'd2 && data_i == 8'd3)));

  assign has_bits_o = count >= 5'($bits(next_o));
  assign next_o = bits[HeldBits-1-:$bits(next_o)];
  assign earlier_o = bits_q[HeldBits-1-:$bits(earlier_o)];
  assign alignment_o = count[2:0];
  assign is_stop_bit_o = (bits[HeldBits-:8] & ~(8'h7f >> alignment_o)) == 8'h80;
  assign is_finished_o = finishes_i && has_ended_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {bits_q, count_q, taken_q, padding_q, zeros_q} <= '0;
      {has_ended_q, position_q, is_truncated_o} <= '0;
    end else if (is_finished_o) begin
      {bits_q, count_q, taken_q, padding_q, zeros_q} <= '0;
      {has_ended_q, position_q, is_truncated_o} <= '0;
    end else begin
      bits_q <= bits | (adds_byte && !has_ended_q ? {1'b0, data_i, {HeldBits - 8{1'b0}}} >> count : '0);
      count_q <= count + {1'b0, adds_byte, 3'd0};
      taken_q <= taken_i;
      position_q <= position_o;
      if (adds_byte && has_ended_q) padding_q <= padding_q + 5'd8;
      if (count < padding_q) is_truncated_o <= 1'b1;
      if (takes_byte) begin
        zeros_q <= data_i != '0 ? 2'd0 : zeros_q == 2'd0 ? 2'd1 : 2'd2;
        has_ended_q <= is_last_i;
      end
    end
  end

`ifndef SYNTHESIS
  hw266_reset_check #(75) u_reset_check (
      clk_i, rst_ni, {bits_q, count_q, taken_q, padding_q, zeros_q, has_ended_q, position_q, is_truncated_o});
`endif
endmodule
