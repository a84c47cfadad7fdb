-- Observed over expected deaths for each hospital, given age and sex.
copy (
  with cells as (
    select hospital as unit, age, sex, sum(died) as deaths, count(*) as people
    from 'reports/data/admissions.parquet'
    group by all
  ), risks as (
    select *, sum(deaths) over stratum / sum(people) over stratum as risk
    from cells
    window stratum as (partition by age, sex)
  )
  select unit, sum(deaths) as observed, sum(people * risk) as expected, observed / expected as estimate
  from risks
  group by unit
) to 'mortality.units.csv';
