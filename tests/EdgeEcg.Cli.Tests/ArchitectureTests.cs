using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace EdgeEcg.Cli.Tests;

/// <summary>Holds the "may use" column of docs/architecture.md true.</summary>
public partial class ArchitectureTests
{
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Signals"] = [],
        ["Analysis"] = ["Signals"],
        ["Inference"] = ["Signals", "Analysis"],
        ["Devices"] = ["Signals"],
        ["Formats"] = ["Signals", "Analysis"],
        ["Monitor"] = ["Signals", "Analysis", "Inference", "Devices", "Formats"],
        ["Clinic"] = ["Signals", "Analysis", "Inference", "Formats"],
        ["Cli"] = ["Signals", "Analysis", "Inference", "Devices", "Formats", "Monitor", "Clinic"],
    };

    public static TheoryData<string> Projects =>
        [.. Directory.GetDirectories(Repository.Find("src")).Select(
            folder => Path.GetFileName(folder)["EdgeEcg.".Length..])];

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_references_only_what_it_may_use(string project)
    {
        var referenced = XDocument.Load(Repository.Find($"src/EdgeEcg.{project}/EdgeEcg.{project}.csproj"))
            .Descendants("ProjectReference")
            .Select(reference =>
                Path.GetFileNameWithoutExtension(reference.Attribute("Include")!.Value)["EdgeEcg.".Length..]);

        Assert.Empty(referenced.Except(MayUse[project]));
    }

    [Theory]
    [InlineData("Microsoft.ML.OnnxRuntime", "Inference")]
    [InlineData("System.Device.Gpio", "Devices")]
    public void A_native_library_has_one_door(string library, string project) => Assert.Equal(
        [project],
        MayUse.Keys.Where(name => Load(name).GetReferencedAssemblies().Any(reference => reference.Name == library)));

    [Theory]
    [InlineData("Signals")]
    [InlineData("Analysis")]
    public void The_engine_touches_no_file_network_console_or_clock(string project)
    {
        using var image = new PEReader(File.OpenRead(Load(project).Location));
        var metadata = image.GetMetadataReader();
        var types = metadata.TypeReferences.Select(metadata.GetTypeReference)
            .Select(type => $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}").ToList();

        Assert.Contains("System.Math", types);
        Assert.DoesNotContain(types, OutsideWorld().IsMatch);
        Assert.DoesNotContain(
            metadata.MemberReferences.Select(member => metadata.GetString(metadata.GetMemberReference(member).Name)),
            name => name is "get_Now" or "get_UtcNow" or "get_Today");
    }

    private static Assembly Load(string project) =>
        project == "Cli" ? typeof(Program).Assembly : Assembly.Load($"EdgeEcg.{project}");

    [GeneratedRegex(@"^System\.(IO\.(File|Directory)|Net\.|Console|TimeProvider|Diagnostics\.Stopwatch)")]
    private static partial Regex OutsideWorld();
}
