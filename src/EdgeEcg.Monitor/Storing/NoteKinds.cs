using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Timekeeping;

namespace EdgeEcg.Monitor.Storing;

internal sealed record NoteKind<T>(string Name, JsonTypeInfo<T> Json);

/// <param name="Dating">What the item's date rests on, unless that is final.</param>
internal sealed record Dated<T>(T Item, Dating? Dating = null);

/// <summary>What the clinic last said of the wearer.</summary>
/// <param name="LastWearId">The last id that was not null: the device may lie in a drawer between two wearers.</param>
/// <param name="IsNew">True until the pipeline has surely forgotten the wearer before.</param>
internal sealed record Wear(
    IReadOnlyDictionary<string, double> Limits,
    IReadOnlyList<ClinicMessage> Messages,
    string? WearId = null,
    string? LastWearId = null,
    bool IsNew = false);

/// <summary>The kinds of <see cref="Notes"/>. Their names and their JSON are a stored format.</summary>
internal static class NoteKinds
{
    public static NoteKind<Boot> Boots { get; } = new("boot", NotesJson.Default.Boot);

    public static NoteKind<Wear> Wear { get; } = new("wear", NotesJson.Default.Wear);

    public static NoteKind<Dated<EpisodeAccount>> Episodes { get; } =
        new("episode", NotesJson.Default.DatedEpisodeAccount);

    public static NoteKind<Dated<DailySummary>> Summaries { get; } =
        new("summary", NotesJson.Default.DatedDailySummary);

    public static NoteKind<Dated<UrgentAlert>> Alert { get; } = new("alert", NotesJson.Default.DatedUrgentAlert);

    public static NoteKind<StretchAnswer> Answers { get; } = new("answer", NotesJson.Default.StretchAnswer);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Boot))]
[JsonSerializable(typeof(Wear))]
[JsonSerializable(typeof(Dated<EpisodeAccount>))]
[JsonSerializable(typeof(Dated<DailySummary>))]
[JsonSerializable(typeof(Dated<UrgentAlert>))]
[JsonSerializable(typeof(StretchAnswer))]
internal sealed partial class NotesJson : JsonSerializerContext;
