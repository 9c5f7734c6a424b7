using System.Diagnostics;
using System.Xml.Linq;

namespace EdgeEcg.Formats.Charts;

/// <summary>
/// Writes a drawing as SVG, sized in millimetres, with no style sheet, script or id, so that it can stand alone or in
/// a page. It needs no native code.
/// </summary>
internal static class SvgWriter
{
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static string ToSvg(this Drawing drawing, string fonts = "sans-serif") => Root(
        drawing,
        [
            ("role", "img"), ("width", Millimetres(drawing.Width)), ("height", Millimetres(drawing.Height)),
            ("font-family", fonts),
        ]).ToString(SaveOptions.DisableFormatting);

    private static string Millimetres(int length) => PlainText.Invariant($"{(double)length / Drawing.Mm}mm");

    private static XElement Root(Drawing drawing, (string, object?)[] place) => Element(
        "svg",
        [
            ("class", drawing.Kind), ("viewBox", $"0 0 {drawing.Width} {drawing.Height}"), .. place,
            .. DataOf(drawing.Data),
        ],
        new XElement(Svg + "title", PlainText.Clean(drawing.Title)),
        drawing.Marks.Select(Element));

    private static XElement Element(Mark mark) => mark switch
    {
        Stroke line => Element(
            "path",
            mark,
            [
                ("d", line.Path), ("fill", "none"), ("stroke", line.Colour), ("stroke-width", line.Width),
                ("stroke-linejoin", "round"), ("stroke-linecap", "round"),
            ]),
        Area area => Element(
            "path",
            mark,
            [
                ("d", area.Path), ("fill", area.Colour), ("shape-rendering", "crispEdges"),
                ("fill-opacity", Math.Round(area.Opacity, 3)),
            ]),
        Block block => Element(
            "rect",
            mark,
            [
                ("x", block.X), ("y", block.Y), ("width", block.Width), ("height", block.Height),
                ("fill", block.Colour), ("fill-opacity", block.Opacity < 1 ? block.Opacity : null),
            ]),
        Label label => Element(
            "text",
            mark,
            [
                ("x", label.X), ("y", label.Y), ("fill", label.Colour), ("font-size", label.Size),
                ("font-weight", label.Bold ? 700 : null),
                ("text-anchor", label.Anchor switch { Anchor.Middle => "middle", Anchor.Right => "end", _ => null }),
                ("textLength", label.Width), ("lengthAdjust", label.Width is null ? null : "spacingAndGlyphs"),
            ],
            // An isolate turns the line's direction and, unlike the attribute, leaves its anchor where it is.
            label.RightToLeft ? $"\u2067{PlainText.Clean(label.Text)}\u2069" : PlainText.Clean(label.Text)),
        Inset(var x, var y, var inner) =>
            Root(inner, [("x", x), ("y", y), ("width", inner.Width), ("height", inner.Height)]),
        _ => throw new UnreachableException(),
    };

    private static IEnumerable<(string, object?)> DataOf((string Name, object Value)[] data) =>
        data.Select(item => ($"data-{item.Name}", (object?)item.Value));

    private static XElement Element(string name, Mark mark, (string, object?)[] attributes, string? text = null) =>
        Element(name, [("class", mark.Kind), .. attributes, .. DataOf(mark.Data)], text);

    private static XElement Element(string name, (string Name, object? Value)[] attributes, params object?[] content) =>
        new(Svg + name, attributes.Select(a => a.Value is null ? null : new XAttribute(a.Name, a.Value)), content);
}
