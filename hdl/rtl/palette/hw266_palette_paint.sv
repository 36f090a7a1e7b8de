// Gives each position its samples, from the current palette or from the next escape.
// The three stages move together, while both output queues have room. The last one reads the palette.
module hw266_palette_paint
  import hw266_palette_pkg::*;
  import hw266_palette_stage_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic clk_i,
    input logic rst_ni,

    input logic                        palette_write_i,
    input palette_addr_t               palette_addr_i,
    input logic [2:0][MaxBitDepth-1:0] palette_colour_i,

    input  logic      position_valid_i,
    output logic      position_ready_o,
    input  position_t position_i,

    input  logic    escape_valid_i,
    output logic    escape_ready_o,
    input  escape_t escape_i,

    output logic  luma_valid_o,
    input  logic  luma_ready_i,
    output luma_t luma_o,

    output logic    chroma_valid_o,
    input  logic    chroma_ready_i,
    output chroma_t chroma_o
);
  logic luma_room, chroma_room, advance;

  assign advance          = luma_room && chroma_room;
  assign escape_ready_o   = advance && position_valid_i && position_i.is_escape;
  assign position_ready_o = advance && (escape_valid_i || !position_i.is_escape);

  logic [2:0] valid_q, is_escape_q;
  place_t [2:0] place_q;
  palette_addr_t [1:0] colour_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else if (advance) valid_q <= {valid_q[1:0], position_valid_i && position_ready_o};
  end

  always_ff @(posedge clk_i) begin
    if (advance) begin
      is_escape_q <= {is_escape_q[1:0], position_i.is_escape};
      place_q <= {place_q[1:0], position_i.place};
      colour_q <= {colour_q[0], position_i.colour};
    end
  end

  logic [2:0][MaxBitDepth-1:0] indexed, escaped, samples;

  hw266_ram #(
      .Width(3 * MaxBitDepth),
      .Depth(32 * PaletteBanks)
  ) u_palettes (
      .clk_i,
      .write_i     (palette_write_i),
      .write_addr_i(palette_addr_i),
      .write_data_i(palette_colour_i),
      .read_i      (advance && valid_q[1] && !is_escape_q[1]),
      .read_addr_i (colour_q[1]),
      .read_data_o (indexed)
  );

  for (genvar c = 0; c < 3; c++) begin : gen_escape
    hw266_palette_escape #(
        .MaxBitDepth(MaxBitDepth)
    ) u_escape (
        .clk_i,
        .advance_i  (advance),
        .value_i    (escape_i.value[c][MaxBitDepth:0]),
        .qp_i       (position_i.qp[c]),
        .bit_depth_i(position_i.bit_depth),
        .sample_o   (escaped[c])
    );
  end

  place_t place;
  luma_t luma;
  chroma_t chroma;

  always_comb begin
    place = place_q[2];
    samples = is_escape_q[2] ? escaped : indexed;
    luma = '{x: place.x, y: place.y, sample: 16'(samples[0]), last: place.last_luma, reserved: '0};
    chroma = '{
        x: place.x >> place.sub_x,
        y: place.y >> place.sub_y,
        cb: 16'(samples[1]),
        cr: 16'(samples[2]),
        last: place.last_chroma,
        reserved: '0
    };
  end

  hw266_fifo #(
      .Width($bits(luma_t))
  ) u_luma (
      .clk_i,
      .rst_ni,
      .in_valid_i (advance && valid_q[2] && place.has_luma),
      .in_ready_o (luma_room),
      .in_i       (luma),
      .out_valid_o(luma_valid_o),
      .out_ready_i(luma_ready_i),
      .out_o      (luma_o)
  );

  hw266_fifo #(
      .Width($bits(chroma_t))
  ) u_chroma (
      .clk_i,
      .rst_ni,
      .in_valid_i (advance && valid_q[2] && place.has_chroma),
      .in_ready_o (chroma_room),
      .in_i       (chroma),
      .out_valid_o(chroma_valid_o),
      .out_ready_i(chroma_ready_i),
      .out_o      (chroma_o)
  );

  // The layout has room for deeper video than this instance takes.
  logic unused_bits;
  assign unused_bits = ^escape_i;
endmodule
