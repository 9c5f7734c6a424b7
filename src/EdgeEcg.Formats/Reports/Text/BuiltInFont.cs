using System.Reflection.PortableExecutable;
using System.Runtime.InteropServices;
using HarfBuzzSharp;

namespace EdgeEcg.Formats.Reports.Text;

/// <summary>Inter, which has Latin, Greek and Cyrillic, so that a report needs no installed font.</summary>
internal static class BuiltInFont
{
    public static FontFace Regular { get; } = Load("/Assets/Inter-Regular.ttf");

    public static FontFace Bold { get; } = Load("/Assets/Inter-SemiBold.ttf");

    /// <summary>
    /// The package's assembly has one resource: its length, the index's length, version and count, each file's name,
    /// offset and size, and then the files.
    /// </summary>
    private static FontFace Load(string name)
    {
        using var image = new PEReader(typeof(BuiltInFont).Assembly.GetManifestResourceStream("Inter")!);
        var resources = image.PEHeaders.CorHeader!.ResourcesDirectory;
        var bytes = image.GetSectionData(resources.RelativeVirtualAddress).GetContent(0, resources.Size).ToArray();
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var (_, indexBytes) = (reader.ReadInt32(), reader.ReadInt32());
        var (_, count) = (reader.ReadInt32(), reader.ReadInt32());
        var (_, offset, size) = Enumerable.Range(0, count)
            .Select(_ => (Name: reader.ReadString(), reader.ReadInt32(), reader.ReadInt32()))
            .First(file => file.Name == name);

        var memory = Marshal.AllocHGlobal(size);
        Marshal.Copy(bytes, (2 * sizeof(int)) + indexBytes + offset, memory, size);
        using var blob = new Blob(memory, size, MemoryMode.Duplicate);
        Marshal.FreeHGlobal(memory);
        return new FontFace(new Face(blob, 0));
    }
}
