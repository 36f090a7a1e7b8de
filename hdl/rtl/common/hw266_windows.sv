// Derives the windows of inter units from their vectors, one a cycle. The first comes 8 cycles after its command.
module hw266_windows
  import hw266_inter_pkg::cmd_t;
  import hw266_inter_pkg::vectors_t;
  import hw266_windows_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // Of the slice. They change only while no unit is under way.
    input sampling_t       sampling_i,
    input logic            loads_scaling_i,
    input logic      [4:0] reference_i,
    input scaling_t        scaling_i,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic     vectors_valid_i,
    output logic     vectors_ready_o,
    input  vectors_t vectors_i,

    output logic    valid_o,
    input  logic    ready_i,
    output window_t window_o
);
  localparam int unsigned Stages = 7;

  scaling_t scalings_q[32], scaling_q;
  logic [31:0] resampled_q;
  logic [Stages-1:0] valid_q, loads;
  logic scanned, advances;
  block_t block, blocks_q[Stages];
  placement_t [1:0] placement, placement_q;
  logic [1:0] halved;

  hw266_window_scan u_scan (
      .clk_i,
      .rst_ni,
      .chroma_format_idc_i(sampling_i.chroma_format_idc),
      .resampled_i        (resampled_q),
      .cmd_valid_i,
      .cmd_ready_o,
      .cmd_i,
      .vectors_valid_i,
      .vectors_ready_o,
      .vectors_i,
      .valid_o            (scanned),
      .ready_i            (advances),
      .block_o            (block),
      .placement_o        (placement)
  );

  assign valid_o = valid_q[Stages-1];
  assign advances = !valid_o || ready_i;
  assign loads = advances ? {valid_q[Stages-2:0], scanned} : '0;
  assign halved = halved_axes(sampling_i.chroma_format_idc);
  assign window_o.block = blocks_q[Stages-1];

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else if (advances) valid_q <= loads;
  end

  always_ff @(posedge clk_i) begin
    if (loads_scaling_i) begin
      scalings_q[reference_i]  <= scaling_i;
      resampled_q[reference_i] <= scaling_i.resampled;
    end
    if (loads[0]) begin
      blocks_q[0] <= block;
      placement_q <= placement;
      scaling_q   <= scalings_q[block.entry];
    end
    for (int stage = 1; stage < Stages; stage++) if (loads[stage]) blocks_q[stage] <= blocks_q[stage-1];
  end

  for (genvar axis = 0; axis < 2; axis++) begin : gen_axis
    hw266_window_axis u_axis (
        .clk_i,
        .loads_i           (loads[Stages-1:1]),
        .halved_i          (halved[axis]),
        .collocated_i      (sampling_i.chroma_collocated[axis]),
        .own_origin_i      (sampling_i.scaling_origin[axis]),
        .reference_origin_i(scaling_q.origin[axis]),
        .scale_i           (scaling_q.scale[axis]),
        .resampled_i       (scaling_q.resampled),
        .placement_i       (placement_q[axis]),
        .mv_i              (blocks_q[0].mv[axis]),
        .log2_size_i       (blocks_q[0].log2_size[axis]),
        .chroma_i          (blocks_q[0].chroma),
        .affine_i          (blocks_q[0].affine),
        .dmvr_i            (blocks_q[0].dmvr),
        .bordered_i        (blocks_q[0].bordered[blocks_q[0].lane]),
        .first_o           (window_o.first[axis]),
        .axis_o            (window_o.axes[axis])
    );
  end
endmodule
