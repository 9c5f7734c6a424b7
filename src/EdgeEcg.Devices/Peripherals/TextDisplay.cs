using System.Device.I2c;
using Iot.Device.Graphics;
using Iot.Device.Ssd13xx;
using Iot.Device.Ssd13xx.Commands;
using Iot.Device.Ssd13xx.Commands.Ssd1306Commands;

namespace EdgeEcg.Devices.Peripherals;

/// <summary>An SSD1306 of 128 × 32 or 128 × 64 dots, which shows a headline and two small lines of ASCII.</summary>
internal sealed class TextDisplay(I2cDevice bus, int rows) : IDisposable
{
    public const int LineLetters = Columns / LetterColumns;

    private const int Columns = 128;
    private const int LetterColumns = 6;
    private const int PageRows = 8;
    private const int ShortPanelRows = 32;

    private static readonly Font5x8 Font = new();

    private readonly Panel _panel = new(bus, rows);
    private readonly byte[] _dots = new byte[Columns * rows / PageRows];

    public void Show(string headline, string first, string second)
    {
        Array.Clear(_dots);
        var tall = rows / ShortPanelRows;
        Draw(headline, 0, 2, 2 * tall);
        Draw(first, rows / 2, 1, tall);
        Draw(second, rows * 3 / 4, 1, tall);

        // The binding sets up 32 rows whatever it is told, and only once. This also wakes a panel that lost power.
        _panel.SendCommand(new SetMultiplexRatio((byte)(rows - 1)));
        _panel.SendCommand(new SetComPinsHardwareConfiguration(rows > ShortPanelRows));
        _panel.SendCommand(new SetSegmentReMap(true));
        _panel.SendCommand(new SetComOutputScanDirection(false));
        _panel.SendCommand(new SetChargePump(true));
        _panel.SendCommand(new SetMemoryAddressingMode(SetMemoryAddressingMode.AddressingMode.Horizontal));
        _panel.SendCommand(new SetColumnAddress());
        _panel.SendCommand(new SetPageAddress(PageAddress.Page0, (PageAddress)((rows / PageRows) - 1)));

        // A page at a time, so that the other parts get the bus in between.
        for (var at = 0; at < _dots.Length; at += Columns)
        {
            _panel.SendData(_dots.AsSpan(at, Columns));
        }

        _panel.EnableDisplay(true);
    }

    /// <summary>Switches it off, since a last heart rate left showing would pass for a monitor that runs.</summary>
    public void Dispose()
    {
        using (_panel)
        {
            _panel.EnableDisplay(false);
        }
    }

    private void Draw(string text, int top, int wide, int tall)
    {
        var letters = Math.Min(text.Length, LineLetters / wide);
        var left = (Columns - (((letters * LetterColumns) - 1) * wide)) / 2;
        for (var i = 0; i < letters; i++, left += LetterColumns * wide)
        {
            Font.GetCharData(text[i], out var glyph);
            for (var y = 0; y < Font.Height * tall; y++)
            {
                for (var x = 0; x < Font.Width * wide; x++)
                {
                    var dot = (glyph[y / tall] >> (Font.Width - 1 - (x / wide))) & 1;
                    _dots[((top + y) / PageRows * Columns) + left + x] |= (byte)(dot << ((top + y) % PageRows));
                }
            }
        }
    }

    private sealed class Panel(I2cDevice bus, int rows) : Ssd1306(bus, Columns, rows)
    {
        // The binding's own needs an imaging library, and the first frame covers every dot anyway.
        public override void ClearScreen()
        {
        }
    }
}
