namespace EdgeEcg.Signals;

public enum Sex
{
    Unknown,
    Male,
    Female,
}

/// <summary>What the analysis may know of a person. Normal limits depend on both.</summary>
public readonly record struct Patient(int? AgeYears, Sex Sex)
{
    public static Patient Unknown => default;

    public Placement Placement { get; init; }
}
