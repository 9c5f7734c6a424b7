using System.Text;

namespace EdgeEcg.Formats.Tests.Text;

/// <summary>Writes and reads the texts of a test.</summary>
public abstract class TextFiles : IDisposable
{
    private protected static readonly ReadOptions RateAndUnit = new() { RateHz = 500, MicrovoltsPerUnit = 1 };

    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Whole µV, up to 1500 either way.</summary>
    private protected static float Wave(int row, int channel = 0) =>
        (int)(1500 * Math.Sin((row / (9.0 + channel)) + channel + 1));

    private protected static float[] Waves(int rows, int channel = 0) =>
        [.. Enumerable.Range(0, rows).Select(row => Wave(row, channel))];

    private protected static string Lines(int rows, Func<int, string?> line) =>
        string.Concat(Enumerable.Range(0, rows).Select(line).OfType<string>().Select(text => text + "\n"));

    private protected string Save(string text, Encoding? encoding = null, string name = "ecg.csv")
    {
        File.WriteAllText(Folder[name], text, encoding ?? new UTF8Encoding(false));
        return Folder[name];
    }

    private protected Opened Read(string text, ReadOptions? options = null) => Opened.From(Save(text), options);

    private protected string Fault(string text, ReadOptions? options = null) => Opened.Fault(Save(text), options);
}
