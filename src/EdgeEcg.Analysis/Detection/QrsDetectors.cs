using EdgeEcg.Analysis.Detection.Edge;
using EdgeEcg.Analysis.Detection.Published;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Detection;

/// <summary>The detectors that a user can choose from.</summary>
internal static class QrsDetectors
{
    public const string Default = "edge";

    private static readonly Dictionary<string, Func<ChannelSet, IQrsDetector>> ByName = new()
    {
        [Default] = fitted => new EdgeDetector(fitted),
        ["shannon"] = _ => new ShannonDetector(),
        ["christov"] = _ => new ChristovDetector(),
        ["pan-tompkins"] = _ => new PanTompkinsDetector(),
    };

    public static IReadOnlyCollection<string> Names => ByName.Keys;

    internal static IQrsDetector Create(string name, ChannelSet fitted) => ByName.TryGetValue(name, out var create)
        ? create(fitted)
        : throw new ArgumentException($"There is no detector '{name}': choose from {string.Join(", ", Names)}.");
}
