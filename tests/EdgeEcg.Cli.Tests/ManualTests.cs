using System.Text.RegularExpressions;

namespace EdgeEcg.Cli.Tests;

/// <summary>Holds true what the docs say of the project's own files.</summary>
public partial class ManualTests
{
    private static readonly string[] Folders = ["docs", "hardware", "models"];

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading()
    {
        var pages = Folders.SelectMany(folder => Files(folder, "*.md")).Append(Repository.Find("README.md"));
        var links = pages.SelectMany(page => Link().Matches(File.ReadAllText(page)).Select(link => (
            Page: page,
            File: link.Groups[1].Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value),
            Heading: link.Groups[2].Value))).ToList();

        Assert.NotEmpty(links);
        Assert.All(links, link => Assert.True(
            Path.Exists(link.File) && (link.Heading == "" || Headings(link.File).Contains(link.Heading))));
    }

    [Fact]
    public void Every_hazard_names_a_test_that_exists()
    {
        var tests = string.Concat(Files("tests", "*Tests.cs").Select(File.ReadAllText));
        var rows = File.ReadLines(Repository.Find("docs/hazards.md")).Where(line => line.StartsWith('|')).Skip(2);

        Assert.NotEmpty(rows);
        Assert.All(rows, row => Assert.True(tests.Contains($" {row.Split('`')[^2]}(", StringComparison.Ordinal)));
    }

    private static string[] Files(string folder, string pattern) =>
        Directory.GetFiles(Repository.Find(folder), pattern, SearchOption.AllDirectories);

    private static IEnumerable<string> Headings(string page) => File.ReadLines(page).Where(line => line.StartsWith('#'))
        .Select(line => Punctuation().Replace(line.TrimStart('#', ' '), "").ToLowerInvariant().Replace(' ', '-'));

    [GeneratedRegex(@"\]\(([^):#]*)(?:#([^)]+))?\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();
}
