// The motion that the picture stores. Areas wait in a queue, so that derivation can run ahead of DMVR.
// An area takes a cycle for each of its cells, and one more.
module hw266_motion_store
  import hw266_motion_core_pkg::*;
  import hw266_motion_pkg::*;
  import hw266_unit_scan_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic  kept_valid_i,
    output logic  kept_ready_o,
    input  kept_t kept_i,

    input  logic     refined_valid_i,
    output logic     refined_ready_o,
    input  refined_t refined_i,

    output logic    stored_valid_o,
    input  logic    stored_ready_i,
    output stored_t stored_o
);
  localparam int unsigned QueueDepth = 256;

  kept_t queued, area_q, square_q;
  refined_t refined;
  offset_t at_q;
  /* verilator lint_off UNUSEDSIGNAL */
  scan_t place;
  /* verilator lint_on UNUSEDSIGNAL */
  logic [13:0] x, y;
  logic queued_valid, refined_valid, busy_q, steps, has_square_q, advance;

  hw266_ram_fifo #(
      .Width($bits(kept_t)),
      .Depth(QueueDepth)
  ) u_areas (
      .clk_i,
      .rst_ni,
      .in_valid_i (kept_valid_i),
      .in_ready_o (kept_ready_o),
      .in_i       (kept_i),
      .out_valid_o(queued_valid),
      .out_ready_i(!busy_q),
      .out_o      (queued)
  );

  hw266_fifo #(
      .Width($bits(refined_t))
  ) u_refined (
      .clk_i,
      .rst_ni,
      .in_valid_i (refined_valid_i),
      .in_ready_o (refined_ready_o),
      .in_i       (refined_i),
      .out_valid_o(refined_valid),
      .out_ready_i(steps && area_q.dmvr && place.ends_block),
      .out_o      (refined)
  );

  assign place = scan(at_q, square(3'd2), square(3'd4), area_q.size);
  assign steps = busy_q && advance && (refined_valid || !area_q.dmvr);
  assign x = area_q.x + 14'(at_q.x);
  assign y = area_q.y + 14'(at_q.y);

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      busy_q <= 1'b0;
      at_q <= '0;
      has_square_q <= 1'b0;
    end else begin
      busy_q <= busy_q ? !(steps && place.ends_unit) : queued_valid;
      if (steps) at_q <= place.next;
      if (advance) has_square_q <= steps && !x[0] && !y[0];
    end
  end

  always_ff @(posedge clk_i) begin
    if (!busy_q) area_q <= queued;
    if (steps) begin
      square_q   <= area_q;
      square_q.x <= x;
      square_q.y <= y;
      if (area_q.dmvr) square_q.mv <= {refined.mv_y[1], refined.mv_x[1], refined.mv_y[0], refined.mv_x[0]};
    end
  end

  // The exponent and the mantissa of a component, rounded to 7 significant bits. The bit after the sign is implied.
  function automatic logic [9:0] compressed(logic [MvBits-1:0] component);
    logic negative = component[MvBits-1];
    logic [3:0] exponent = '0;
    logic [7:0] bits = {component[6:0], 1'b0};  // the 7, and the first that is dropped
    logic [6:0] sum;
    for (int i = 5; i < MvBits - 1; i++) begin
      if (component[i] != negative) {exponent, bits} = {4'(i - 4), 8'({component, 1'b0} >> (i - 5))};
    end
    sum = bits[7:1] + 7'(bits[0]);
    // Rounding can reach a power of two, which has the next exponent if it is positive, and else the one before.
    if (exponent != '0 && sum[6:5] == 2'b10 && !negative) exponent++;
    else if (exponent != '0 && sum[6:5] == 2'b11) exponent--;
    return {exponent, negative, sum[4:0]};
  endfunction

  stored_t stored;
  logic unused;

  assign unused = ^{square_q.dmvr, square_q.size};

  always_comb begin
    stored = '0;
    stored.x = {square_q.x, 2'd0};
    stored.y = {square_q.y, 2'd0};
    stored.used = square_q.used;
    stored.long_term = square_q.long_term;
    stored.distance = square_q.distance;
    for (int l = 0; l < 2; l++) begin
      {stored.exponent_x[l], stored.mantissa_x[l]} = compressed(square_q.mv[l][0]);
      {stored.exponent_y[l], stored.mantissa_y[l]} = compressed(square_q.mv[l][1]);
    end
  end

  hw266_fifo #(
      .Width($bits(stored_t))
  ) u_stored (
      .clk_i,
      .rst_ni,
      .in_valid_i (has_square_q),
      .in_ready_o (advance),
      .in_i       (stored),
      .out_valid_o(stored_valid_o),
      .out_ready_i(stored_ready_i),
      .out_o      (stored_o)
  );

`ifndef SYNTHESIS
  hw266_reset_check #(12) u_reset_check (clk_i, rst_ni, {busy_q, at_q, has_square_q});
`endif
endmodule
