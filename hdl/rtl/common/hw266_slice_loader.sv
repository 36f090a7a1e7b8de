// Takes the beat of a slice, and then one for each active entry of its two reference picture lists.
// With all of them at hand, it is done 3 cycles after its start, and one more for each entry.
module hw266_slice_loader (
    input logic clk_i,
    input logic rst_ni,

    input  logic start_i,  // ignored until it is done
    output logic done_o,

    input  logic            slice_valid_i,
    output logic            slice_ready_o,
    input  logic [1:0][3:0] active_i,       // of the slice that was taken

    input  logic       reference_valid_i,
    output logic       reference_ready_o,
    output logic       list_o,
    output logic [3:0] ref_idx_o
);
  logic listing_q, ends_list;

  assign ends_list = listing_q && ref_idx_o == active_i[list_o];
  assign reference_ready_o = listing_q && !ends_list;
  assign done_o = ends_list && list_o;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      slice_ready_o <= 1'b0;
      listing_q <= 1'b0;
      list_o <= 1'b0;
      ref_idx_o <= '0;
    end else if (slice_ready_o) begin
      slice_ready_o <= !slice_valid_i;
      listing_q <= slice_valid_i;
    end else if (!listing_q) begin
      slice_ready_o <= start_i;
    end else if (ends_list) begin
      listing_q <= !list_o;
      list_o <= !list_o;
      ref_idx_o <= '0;
    end else if (reference_valid_i) begin
      ref_idx_o <= ref_idx_o + 1'b1;
    end
  end
endmodule
