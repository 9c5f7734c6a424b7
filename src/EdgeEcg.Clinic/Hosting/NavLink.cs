namespace EdgeEcg.Clinic.Hosting;

/// <summary>An entry in the bar at the top of each page. Each area registers its own as singletons.</summary>
/// <param name="Policy">Those whom it is shown to.</param>
internal sealed record NavLink(int Order, string Label, string Path, string Policy);
