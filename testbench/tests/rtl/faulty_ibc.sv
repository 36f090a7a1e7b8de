// The shipped block with one fault switched in. The column of the first VPDU chooses which, so one build serves all.
module faulty_ibc
  import hw266_ibc_pkg::*;
(
    input logic clk_i, rst_ni, cmd_valid_i, recon_valid_i, pred_ready_i,
    input cmd_t cmd_i,
    input recon_t recon_i,
    output logic cmd_ready_o, recon_ready_o, pred_valid_o,
    output pred_t pred_o
);
  // In the order of `Fault` in ../simulation/faults.rs.
  typedef enum int {
    None, WrongSample, WrongFlag, Silent, Deaf, Extra, ValidFalls, BeatChanges, WaitsForReady, FlagLacksReset,
    Finish, Stop, Fatal, InnerHandshake, CombinationalLoop, ZeroTimeLoop, Crash
  } fault_e;

  fault_e fault_q;
  int beats_q, idle_q;
  logic valid, ready, cmd_ready, stalled_q, withheld, never_reset_q, ring_a, ring_b;
  pred_t pred;

  hw266_ibc u_ibc (
      .cmd_valid_i(cmd_valid_i && fault_q != Deaf),
      .cmd_ready_o(cmd_ready),
      .pred_valid_o(valid),
      .pred_ready_i(ready),
      .pred_o(pred),
      .*
  );

  hw266_handshake_check u_inner (clk_i, rst_ni, fault_q == InnerHandshake && beats_q == 3, 1'b0, 1'b0);

  assign cmd_ready_o = cmd_ready && fault_q != Deaf;
  assign withheld = (fault_q == Silent && beats_q == 5) || (fault_q == ValidFalls && stalled_q) ||
      (fault_q == WaitsForReady && !pred_ready_i);
  assign ready = pred_ready_i && !withheld;
  assign pred_valid_o = (valid && !withheld) || (fault_q == Extra && idle_q == 500);
  assign ring_a = fault_q == CombinationalLoop && !ring_b;
  assign ring_b = ring_a || !rst_ni;

  always_comb begin
    pred_o = pred;
    if (fault_q == WrongSample && beats_q == 70) pred_o.samples[2] ^= 16'd1;
    if (fault_q == WrongFlag) pred_o.illegal = ring_b;
    if (fault_q == BeatChanges && stalled_q) pred_o.reserved = '1;
    if (fault_q == FlagLacksReset) pred_o.illegal |= never_reset_q;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      fault_q <= None;
      {beats_q, idle_q, stalled_q} <= '0;
    end else begin
      if (cmd_valid_i && cmd_ready_o && cmd_i.op == OpInvalidate) fault_q <= fault_e'(cmd_i.x / 128);
      if (valid && ready) beats_q <= beats_q + 1;
      idle_q <= valid || recon_valid_i ? 0 : idle_q + 1;
      stalled_q <= pred_valid_o && !pred_ready_i;
    end
  end

  always @(posedge clk_i) begin
    if (rst_ni && fault_q == None && valid && ready && beats_q == 0) $display("the first prediction");
    if (rst_ni && beats_q == 3) begin
      case (fault_q)
        Finish: $finish;
        Stop: $stop;
        Fatal: $fatal(1, "out of order");
        ZeroTimeLoop: for (int i = 0; i != 1; i += 2) never_reset_q = $urandom;
        Crash: $c("std::abort();");
        default: ;
      endcase
    end
  end
endmodule
