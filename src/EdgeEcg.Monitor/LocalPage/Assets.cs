using System.Net;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace EdgeEcg.Monitor.LocalPage;

/// <summary>The page's files and texts, which are embedded in the assembly. None holds anything of a patient.</summary>
internal static class Assets
{
    private const string Files = "assets/";
    private const string Languages = "texts/";

    public static Dictionary<string, string> FilesByName() => Embedded(Files);

    /// <summary>Each language's texts by key. A language is added by adding its file to Texts.</summary>
    public static Dictionary<string, Dictionary<string, string>> Texts() => Embedded(Languages).ToDictionary(
        file => file.Key,
        file => JsonSerializer.Deserialize(file.Value, PageJson.Default.DictionaryStringString)!);

    public static IEnumerable<Route> Routes()
    {
        // A page loads every language, so that it can still be switched once the device is lost.
        var texts = Texts();
        var json = JsonSerializer.Serialize(texts, PageJson.Default.DictionaryStringDictionaryStringString);
        var noScript = string.Concat(texts.Select(language =>
            $"<p lang=\"{language.Key}\">{WebUtility.HtmlEncode(language.Value["no-script"])}</p>"));
        var files = FilesByName();
        files["languages.js"] = $"export default {json};";
        return files.Select(file => Serve(file.Key, file.Value.Replace("<!--no-script-->", noScript)));
    }

    private static Route Serve(string name, string content)
    {
        var (path, type) = Path.GetExtension(name) switch
        {
            ".html" => (name == "index.html" ? "/" : $"/{Path.GetFileNameWithoutExtension(name)}", "text/html"),
            ".css" => ($"/{Files}{name}", "text/css"),
            ".svg" => ($"/{Files}{name}", "image/svg+xml"),
            _ => ($"/{Files}{name}", "text/javascript"),
        };
        var bytes = Encoding.UTF8.GetBytes(content);
        return Route.Get(path, _ => Results.Text(bytes, $"{type}; charset=utf-8"), Access.Anyone);
    }

    private static Dictionary<string, string> Embedded(string folder)
    {
        var assembly = typeof(Assets).Assembly;
        return assembly.GetManifestResourceNames().Where(name => name.StartsWith(folder, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal)
            .ToDictionary(name => name[folder.Length..], name =>
            {
                using var reader = new StreamReader(assembly.GetManifestResourceStream(name)!);
                return reader.ReadToEnd();
            });
    }
}
