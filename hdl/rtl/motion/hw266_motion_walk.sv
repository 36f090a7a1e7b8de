// Goes through a unit. For each VPDU: its subblocks in the order of `vectors`, if it has subblock motion, and then
// its cells in the order of `motion`.
module hw266_motion_walk
  import hw266_motion_pkg::*;
  import hw266_unit_scan_pkg::*;
(
    input logic clk_i,

    input kind_e      kind_i,
    input log2_size_t size_i,
    input log2_size_t transform_block_i,

    input  logic    start_i,
    input  logic    step_i,
    output offset_t at_o,
    output logic    in_subblocks_o,
    output logic    is_last_o
);
  log2_size_t step, block;
  /* verilator lint_off UNUSEDSIGNAL */
  scan_t place;
  /* verilator lint_on UNUSEDSIGNAL */
  logic has_subblocks;

  assign has_subblocks = kind_i inside {KindAffine, KindSbtmvp};
  assign step = square(in_subblocks_o && kind_i == KindSbtmvp ? 3'd3 : 3'd2);
  assign block = in_subblocks_o ? square(3'd3) : transform_block_i;
  assign place = scan(at_o, step, block, size_i);
  assign is_last_o = !in_subblocks_o && at_o == offsets_in(size_i);

  always_ff @(posedge clk_i) begin
    if (start_i) begin
      at_o <= '0;
      in_subblocks_o <= has_subblocks;
    end else if (step_i) begin
      at_o <= in_subblocks_o && place.ends_vpdu ? at_o & ~offsets_in(square(3'd6)) : place.next;
      if (place.ends_vpdu) in_subblocks_o <= has_subblocks && !in_subblocks_o;
    end
  end
endmodule
