// The reference picture lists of the slice, with read ports that each give one entry of both lists at once.
module hw266_motion_references
  import hw266_motion_core_pkg::*;
  import hw266_motion_pkg::*;
#(
    parameter int unsigned Ports = 1
) (
    input logic clk_i,

    input logic       starts_slice_i,
    input logic       write_i,
    input logic [4:0] entry_i,             // the list, and the index in that
    input logic [4:0] collocated_entry_i,
    /* verilator lint_off UNUSEDSIGNAL */
    input reference_t reference_i,
    /* verilator lint_on UNUSEDSIGNAL */

    output logic       no_backward_pred_o,
    output logic [3:0] collocated_picture_o,

    input  logic   [Ports-1:0][1:0][3:0] ref_idx_i,
    output entry_t [Ports-1:0][1:0]      entries_o
);
  entry_t entry;
  logic negative, fits;

  assign negative = reference_i.distance[31];
  assign fits = reference_i.distance[31:7] == {25{negative}};
  assign entry = '{
          magnitude: negative ? -reference_i.distance : reference_i.distance,
          distance: fits ? reference_i.distance[7:0] : {negative, {7{!negative}}},
          picture: reference_i.picture,
          long_term: reference_i.long_term,
          resampled: reference_i.resampled,
          weighted: reference_i.weighted
      };

  always_ff @(posedge clk_i) begin
    if (starts_slice_i) no_backward_pred_o <= 1'b1;
    if (write_i && (negative || reference_i.distance == '0)) no_backward_pred_o <= 1'b0;
    if (write_i && entry_i == collocated_entry_i) collocated_picture_o <= entry.picture;
  end

  for (genvar l = 0; l < 2; l++) begin : gen_list
    logic [$bits(entry_t)-1:0] entries_q[16];

    always_ff @(posedge clk_i) if (write_i && entry_i[4] == 1'(l)) entries_q[entry_i[3:0]] <= entry;

    for (genvar port = 0; port < Ports; port++) begin : gen_port
      assign entries_o[port][l] = entries_q[ref_idx_i[port][l]];
    end
  end
endmodule
