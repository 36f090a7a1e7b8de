// The CABAC decoder: one context-coded bin a cycle, or up to 4 bypass bins.
//
// No output depends combinationally on an input.
module hw266_cabac
  import hw266_cabac_core_pkg::*;
  import hw266_cabac_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic     request_valid_i,
    output logic     request_ready_o,
    input  request_t request_i,

    input  logic  data_valid_i,
    output logic  data_ready_o,
    input  data_t data_i,

    output logic     decoded_valid_o,
    input  logic     decoded_ready_i,
    output decoded_t decoded_o
);
  request_t request, current_q;
  data_t data;
  decoded_t decoded;
  damage_t damage;
  logic request_valid, data_valid, data_ready, decoded_ready, is_idle, loads, ends, decision, terminates;
  logic [3:0] bypass_bins;
  logic [2:0] bypass_count;
  logic [31:0] position;

  assign loads = request_valid && (is_idle || ends);

  always_ff @(posedge clk_i) if (loads) current_q <= request;

  hw266_fifo #(
      .Width($bits(request_t))
  ) u_requests (
      .clk_i,
      .rst_ni,
      .in_valid_i (request_valid_i),
      .in_ready_o (request_ready_o),
      .in_i       (request_i),
      .out_valid_o(request_valid),
      .out_ready_i(loads),
      .out_o      (request)
  );

  hw266_fifo #(
      .Width($bits(data_t))
  ) u_data (
      .clk_i,
      .rst_ni,
      .in_valid_i (data_valid_i),
      .in_ready_o (data_ready_o),
      .in_i       (data_i),
      .out_valid_o(data_valid),
      .out_ready_i(data_ready),
      .out_o      (data)
  );

  hw266_cabac_engine u_engine (
      .clk_i,
      .rst_ni,
      .data_valid_i  (data_valid),
      .data_ready_o  (data_ready),
      .data_i        (data),
      .loads_i       (loads),
      .step_i        ({request.op, request.ctx_idx, request.count, request.stops_at_zero}),
      .is_idle_o     (is_idle),
      .init_type_i   (current_q.init_type),
      .qp_i          (current_q.qp),
      .may_end_i     (decoded_ready),
      .ends_o        (ends),
      .decision_o    (decision),
      .bypass_bins_o (bypass_bins),
      .bypass_count_o(bypass_count),
      .terminates_o  (terminates),
      .position_o    (position),
      .damage_o      (damage)
  );

  assign decoded = '{
          reserved: 1'b0,
          damaged: damage != '0,
          element: current_q.element,
          count: current_q.op == OpBypass ? bypass_count : 3'd1,
          values: current_q.op == OpBypass ? bypass_bins : {3'd0, current_q.op == OpDecision ? decision : terminates},
          bit_position: position
      };

  hw266_fifo #(
      .Width($bits(decoded_t))
  ) u_decoded (
      .clk_i,
      .rst_ni,
      .in_valid_i (ends && current_q.op inside {OpDecision, OpBypass, OpTerminate}),
      .in_ready_o (decoded_ready),
      .in_i       (decoded),
      .out_valid_o(decoded_valid_o),
      .out_ready_i(decoded_ready_i),
      .out_o      (decoded_o)
  );

  logic unused_bits;
  assign unused_bits = ^current_q;

`ifndef SYNTHESIS
  hw266_handshake_check #($bits(request_t)) u_request_check (
      clk_i, rst_ni, request_valid_i, request_ready_o, request_i);
  hw266_handshake_check #($bits(data_t)) u_data_check (clk_i, rst_ni, data_valid_i, data_ready_o, data_i);
  hw266_handshake_check #($bits(decoded_t)) u_decoded_check (
      clk_i, rst_ni, decoded_valid_o, decoded_ready_i, decoded_o);
`endif
endmodule
