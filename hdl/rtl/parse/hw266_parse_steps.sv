// Goes through a syntax structure. Its steps are numbered in the order of the standard, and those that are not present
// take no time. A step has one cycle as `next_o`, in which it asks for its element, and then is `step_o` until it ends.
// Each output is -1 while it names no step.
module hw266_parse_steps #(
    parameter int unsigned Steps = 2
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic             runs_i,     // held until it is done, and then low for a cycle at least
    input  logic [Steps-1:0] present_i,
    output int               next_o,
    output int               step_o,
    input  logic             ends_i,
    input  logic             jumps_i,    // as it ends
    input  int               target_i,
    output logic             done_o
);
  localparam int unsigned IndexBits = $clog2(Steps);

  logic [Steps-1:0] passed_q, due;
  logic [IndexBits-1:0] first_due, index_q;
  logic is_busy_q, begins;

  assign due = present_i & ~passed_q;
  assign begins = runs_i && !is_busy_q && due != '0;
  assign done_o = runs_i && !is_busy_q && due == '0;
  assign next_o = begins ? int'(first_due) : -1;
  assign step_o = is_busy_q ? int'(index_q) : -1;

  always_comb begin
    first_due = '0;
    if (runs_i) for (int step = Steps - 1; step >= 0; step--) if (due[step]) first_due = IndexBits'(step);
  end

  always_ff @(posedge clk_i) if (!is_busy_q) index_q <= first_due;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      passed_q  <= '0;
      is_busy_q <= 1'b0;
    end else begin
      is_busy_q <= is_busy_q ? !ends_i : begins;
      if (!runs_i) passed_q <= '0;
      else if (is_busy_q) passed_q <= ~({Steps{1'b1}} << (jumps_i ? target_i : int'(index_q) + 1));
    end
  end

`ifndef SYNTHESIS
  hw266_reset_check #(Steps + 1) u_reset_check (clk_i, rst_ni, {passed_q, is_busy_q});
`endif
endmodule
