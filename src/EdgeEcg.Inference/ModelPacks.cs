using System.Text.Json;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Classifying;
using EdgeEcg.Inference.Beats;
using Microsoft.ML.OnnxRuntime;

namespace EdgeEcg.Inference;

/// <summary>Finds and opens model packs: those in <c>models/</c> beside the program, or any pack's folder.</summary>
public static class ModelPacks
{
    public const string Default = "edge";

    private static readonly string Shelf = Path.Combine(AppContext.BaseDirectory, "models");

    /// <summary>The packs that came with the program.</summary>
    public static IEnumerable<string> Installed => Directory.Exists(Shelf)
        ? new DirectoryInfo(Shelf).EnumerateDirectories().Select(folder => folder.Name).Order(StringComparer.Ordinal)
        : [];

    /// <summary>
    /// Opens a pack by name or folder. Returns null for "rules", and also for a pack that is missing or damaged,
    /// after telling <paramref name="warn"/> why: the rules then judge alone. Dispose what it returns.
    /// </summary>
    public static IEcgClassifier? TryOpen(string model, Action<string> warn) =>
        TryOpen(model, (manifest, graph) => new OnnxClassifier(manifest, graph), fault =>
            warn($"{fault} The rules judge alone."));

    /// <summary>
    /// Opens a pack that classifies beats. Returns null for the built-in beat classes: those of "edge" and "rules",
    /// which also stand in for a missing or damaged pack, after <paramref name="warn"/> was told why.
    /// </summary>
    internal static BeatModel? TryOpenBeats(string model, Action<string> warn) => model == Default ? null : TryOpen(
        model,
        (manifest, graph) => new BeatModel(manifest, graph),
        fault => warn($"{fault} The built-in beat classes are used."));

    private static T? TryOpen<T>(string model, Func<Manifest, byte[], T> open, Action<string> warn)
        where T : class
    {
        if (model == Assessor.RulesOnly)
        {
            return null;
        }

        var folder = Installed.Contains(model) ? Path.Combine(Shelf, model) : model;
        if (!Directory.Exists(folder))
        {
            var choices = string.Join(", ", Installed.Append(Assessor.RulesOnly));
            warn($"There is no model '{model}' (installed: {choices}).");
            return null;
        }

        try
        {
            var manifest = Manifest.Read(folder);
            return open(manifest, manifest.ReadGraph(folder));
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException or UnauthorizedAccessException
            or JsonException or OnnxRuntimeException or TypeInitializationException or DllNotFoundException)
        {
            warn($"The model '{model}' cannot be used: {fault.GetBaseException().Message.TrimEnd('.')}.");
            return null;
        }
    }
}
