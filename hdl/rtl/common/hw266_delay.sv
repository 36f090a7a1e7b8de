// Carries data beside a pipeline of so many register stages, which all move together.
module hw266_delay #(
    parameter int unsigned Width  = 1,
    parameter int unsigned Stages = 1
) (
    input logic clk_i,

    input  logic             advance_i,
    input  logic [Width-1:0] in_i,
    output logic [Width-1:0] out_o
);
  for (genvar stage = 0; stage < Stages; stage++) begin : gen_stage
    logic [Width-1:0] data_q;

    if (stage == 0) begin : gen_first
      always_ff @(posedge clk_i) if (advance_i) data_q <= in_i;
    end else begin : gen_later
      always_ff @(posedge clk_i) if (advance_i) data_q <= gen_stage[stage-1].data_q;
    end
  end

  assign out_o = gen_stage[Stages-1].data_q;
endmodule
