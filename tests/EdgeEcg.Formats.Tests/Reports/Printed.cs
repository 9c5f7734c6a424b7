using System.Diagnostics;
using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Reports;

namespace EdgeEcg.Formats.Tests.Reports;

/// <summary>Ways to read a report back.</summary>
internal static class Printed
{
    public static string Text(this Drawing page) => string.Join('\n', page.Marks.Select(mark =>
        mark switch { Label label => label.Text, Inset inset => inset.Drawing.Text(), _ => null }).OfType<string>());

    public static string Text(this Report report) => string.Join('\n', report.Pages.Select(Text));

    /// <summary>Nothing leaves the margins, and no line of text or chart lies over another.</summary>
    public static void AssertTidy(this Report report) => Assert.All(report.Pages, page =>
    {
        var boxes = page.Marks.OfType<Label>()
            .Select(l => (X: l.X - (l.Anchor == Anchor.Right ? l.Width!.Value : 0), Y: l.Y - l.Size, W: l.Width!.Value,
                H: l.Size))
            .Concat(page.Marks.OfType<Inset>().Select(i => (i.X, i.Y, W: i.Drawing.Width, H: i.Drawing.Height)))
            .ToList();
        Assert.DoesNotContain(boxes, b => b.X < 1600 || b.X + b.W > 28_100 || b.Y < 900 || b.Y + b.H > 20_200);
        Assert.All(boxes, a => Assert.Single(
            boxes, b => a == b || (a.X < b.X + b.W && b.X < a.X + a.W && a.Y < b.Y + b.H && b.Y < a.Y + a.H)));
        Assert.Contains("Not from a certified medical device", page.Text());
    });

    /// <summary>What one of Poppler's tools, a PDF reader that is not ours, writes of the report.</summary>
    public static byte[] ByPoppler(this Report report, string tool, string options, params string[] after)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        Assert.SkipUnless(folders.Any(f => File.Exists(Path.Combine(f, tool))), $"Needs {tool}, from poppler-utils.");
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["report.pdf"], report.ToBytes(ReportFormat.Pdf));
        string[] arguments = [.. options.Split(' '), folder["report.pdf"], .. after];
        using var process = Process.Start(new ProcessStartInfo(tool, arguments) { RedirectStandardOutput = true })!;
        using var output = new MemoryStream();
        process.StandardOutput.BaseStream.CopyTo(output);
        process.WaitForExit();
        Assert.Equal(0, process.ExitCode);
        return output.ToArray();
    }
}
