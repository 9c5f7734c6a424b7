using System.Text;
using HarfBuzzSharp;

namespace EdgeEcg.Formats.Reports.Text;

/// <summary>
/// Finds a font for each character: the built-in one, or else one in some folders. It looks there itself, since
/// asking the system would make fontconfig a dependency.
/// </summary>
internal sealed class FontShelf(params string[] folders)
{
    private static readonly string[] Extensions = [".ttf", ".otf", ".ttc", ".otc"];
    private static readonly string[] Unusual = ["Bold", "Italic", "Oblique", "Mono", "Light", "Thin", "Black", "Cond"];

    private readonly Lazy<Lazy<FontFace?>[]> _installed =
        new(() => [.. Files(folders).Select(path => new Lazy<FontFace?>(() => Open(path)))]);

    public static FontShelf System { get; } = new(
        "/usr/share/fonts",
        "/usr/local/share/fonts",
        "/System/Library/Fonts",
        "/Library/Fonts",
        Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData), "fonts"),
        Environment.GetFolderPath(Environment.SpecialFolder.Fonts));

    /// <summary>The first font that has all of some characters.</summary>
    public FontFace? Find(Rune[] runes, bool bold)
    {
        var builtIn = bold ? BuiltInFont.Bold : BuiltInFont.Regular;
        return runes.All(builtIn.Has)
            ? builtIn
            : _installed.Value.Select(face => face.Value).FirstOrDefault(face => face != null && runes.All(face.Has));
    }

    /// <summary>Plain sans-serif fonts first, as they go best with the built-in one.</summary>
    private static IEnumerable<string> Files(string[] folders) => folders
        .Where(folder => Path.IsPathRooted(folder) && Directory.Exists(folder))
        .SelectMany(folder => Directory.EnumerateFiles(
            folder, "*", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 5 }))
        .Where(path => Extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
        .OrderBy(path => Unusual.Any(style => Names(path, style)))
        .ThenBy(path => !Names(path, "Sans"))
        .ThenBy(path => path, StringComparer.Ordinal);

    private static bool Names(string path, string word) =>
        Path.GetFileName(path).Contains(word, StringComparison.OrdinalIgnoreCase);

    private static FontFace? Open(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        // A CJK collection holds each region's forms of the same characters, and a name does not tell its region.
        using var file = Blob.FromFile(path);
        var faces = Enumerable.Range(0, file.FaceCount).Select(index => new FontFace(new Face(file, index)));
        return faces.Where(face => face.HasOutlines).OrderBy(face => !face.IsNamed("CJK SC")).FirstOrDefault();
    }
}
