using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Reports.Text;
using SkiaSharp;

namespace EdgeEcg.Formats.Reports.Painting;

/// <summary>Paints the pages of one report as PDF or PNG.</summary>
internal sealed class SkiaPainter : IDisposable
{
    private const float PointsPerUnit = 72 / 25.4f / Drawing.Mm;

    // 254 dots an inch, at which each line of the grid falls alike on the pixels.
    private const int PixelsPerMm = 10;

    private readonly IReadOnlyList<Drawing> _pages;
    private readonly Dictionary<(string, bool), ShapedLine> _lines;
    private readonly Dictionary<FontFace, SKTypeface> _typefaces;

    public SkiaPainter(IReadOnlyList<Drawing> pages, FontShelf fonts)
    {
        var typesetter = new Typesetter(fonts);
        _pages = pages;
        _lines = pages.SelectMany(Labels).Select(label => (label.Text, label.Bold)).Distinct()
            .ToDictionary(line => line, line => typesetter.Shape(PlainText.Clean(line.Text), line.Bold));
        _typefaces = _lines.Values.SelectMany(line => line.Runs).GroupBy(run => run.Face).ToDictionary(
            runs => runs.Key,
            runs =>
            {
                var glyphs = runs.SelectMany(run => run.Glyphs).Select(glyph => glyph.Id).Distinct();
                using var file = SKData.CreateCopy(runs.Key.Subset(glyphs));
                return SKTypeface.FromData(file);
            });
    }

    public void WritePdf(Stream stream)
    {
        // Skia's own buffer, since an exception from a full disk must not unwind through native code.
        using var buffer = new SKDynamicMemoryWStream();
        var metadata = SKDocumentPdfMetadata.Default with { Title = _pages[0].Title, Creator = "EdgeEcg" };
        using (var document = SKDocument.CreatePdf(buffer, metadata))
        {
            foreach (var page in _pages)
            {
                using var canvas = document.BeginPage(page.Width * PointsPerUnit, page.Height * PointsPerUnit);
                canvas.Scale(PointsPerUnit);
                Paint(canvas, page);
                document.EndPage();
            }

            document.Close();
        }

        using var pdf = buffer.DetachAsData();
        pdf.SaveTo(stream);
    }

    public void WritePng(Stream stream)
    {
        const float Scale = (float)PixelsPerMm / Drawing.Mm;
        var (width, height) = (_pages[0].Width * PixelsPerMm / Drawing.Mm, _pages[0].Height * PixelsPerMm / Drawing.Mm);
        using var bitmap = new SKBitmap(width, height, SKColorType.Rgba8888, SKAlphaType.Premul);
        using var canvas = new SKCanvas(bitmap);
        canvas.Scale(Scale);
        PngWriter.Write(stream, width, height * _pages.Count, PixelsPerMm, rows =>
        {
            foreach (var page in _pages)
            {
                canvas.Clear(SKColors.White);
                Paint(canvas, page);
                PngWriter.WriteRows(rows, bitmap.GetPixelSpan(), width);
            }
        });
    }

    public void Dispose()
    {
        foreach (var typeface in _typefaces.Values)
        {
            typeface.Dispose();
        }
    }

    private static IEnumerable<Label> Labels(Drawing drawing) =>
        drawing.Marks.OfType<Label>().Concat(drawing.Marks.OfType<Inset>().SelectMany(inset => Labels(inset.Drawing)));

    private static SKPaint Ink(string colour, double opacity = 1) =>
        new() { Color = SKColor.Parse(colour).WithAlpha((byte)Math.Round(255 * opacity)), IsAntialias = true };

    private static void PaintPath(SKCanvas canvas, string data, SKPaint paint)
    {
        if (data.Length > 0)
        {
            using var path = SKPath.ParseSvgPathData(data);
            canvas.DrawPath(path, paint);
        }
    }

    private void Paint(SKCanvas canvas, Drawing drawing)
    {
        foreach (var mark in drawing.Marks)
        {
            Paint(canvas, mark);
        }
    }

    private void Paint(SKCanvas canvas, Mark mark)
    {
        if (mark is Stroke line)
        {
            using var pen = Ink(line.Colour);
            (pen.IsStroke, pen.StrokeWidth) = (true, line.Width);
            (pen.StrokeCap, pen.StrokeJoin) = (SKStrokeCap.Round, SKStrokeJoin.Round);
            PaintPath(canvas, line.Path, pen);
        }
        else if (mark is Area area)
        {
            using var fill = Ink(area.Colour, area.Opacity);
            PaintPath(canvas, area.Path, fill);
        }
        else if (mark is Block block)
        {
            using var fill = Ink(block.Colour, block.Opacity);
            canvas.DrawRect(block.X, block.Y, block.Width, block.Height, fill);
        }
        else if (mark is Inset(var x, var y, var inner))
        {
            canvas.Save();
            canvas.Translate(x, y);
            canvas.ClipRect(SKRect.Create(inner.Width, inner.Height));
            Paint(canvas, inner);
            canvas.Restore();
        }
        else
        {
            PaintLabel(canvas, (Label)mark);
        }
    }

    private void PaintLabel(SKCanvas canvas, Label label)
    {
        var line = _lines[(label.Text, label.Bold)];
        var before = label.Anchor switch { Anchor.Middle => 0.5f, Anchor.Right => 1, _ => 0 };
        using var ink = Ink(label.Colour);
        using var builder = new SKTextBlobBuilder();
        foreach (var (face, utf8, glyphs) in line.Runs.Where(run => run.Glyphs.Length > 0))
        {
            using var font = new SKFont(_typefaces[face], label.Size);
            (font.Subpixel, font.LinearMetrics, font.Hinting) = (true, true, SKFontHinting.None);

            // With its characters beside its glyphs, shaped text can still be searched and copied.
            var run = builder.AllocateRawPositionedTextRun(font, glyphs.Length, utf8.Length);
            utf8.CopyTo(run.Text);
            foreach (var (i, glyph) in glyphs.Index())
            {
                (run.Glyphs[i], run.Clusters[i]) = (glyph.Id, glyph.Cluster);
                run.Positions[i] = new SKPoint(glyph.X * label.Size, glyph.Y * label.Size);
            }
        }

        using var text = builder.Build();
        if (text is not null)
        {
            canvas.DrawText(text, label.X - (before * line.Ems * label.Size), label.Y, ink);
        }
    }
}
